#include "common/text/column_lines.h"

#include "common/text/cell_errors.h"

bool rh_column_text_is_blank(rh_span text)
{
    while (!rh_span_is_empty(text) && strchr(" \t,;|\"-=_*+:#", *text.start))
        text.start++;
    return rh_span_is_empty(text);
}

/* A semicolon could end an empty first cell, and the other marks could start a name. `rest` is not empty. */
static bool follows_comment_mark(rh_span rest, char mark)
{
    const char next = *rest.start;
    if (mark == ';') return next == ' ' && rh_span_find(rest, ';') == rest.end;
    return next == ' ' || next == '-' || rh_is_digit(next);
}

/* Only # and // start a comment whatever follows. */
static bool take_comment_mark(rh_span *text)
{
    rh_span rest = rh_span_trim(*text);
    const char *first = rest.start;
    const bool is_hash = rh_span_take(&rest, "#") || rh_span_take(&rest, "//");
    while (!rh_span_is_empty(rest) && strchr("#%!@;/", *rest.start) && (is_hash || *first != '/'))
        rest.start++;
    if (rest.start == first || rh_span_is_empty(rest)) return false;
    if (!is_hash && !follows_comment_mark(rest, *first)) return false;
    *text = rh_span_trim(rest);
    return true;
}

/* A remark may follow a number. */
static rh_span without_remark(rh_span text)
{
    bool after_digit = false, quoted = false;
    for (const char *at = text.start; at < text.end; at++) {
        if (after_digit && !quoted && (*at == '#' || *at == '!') && rh_is_space(at[-1]) &&
            !rh_starts_with_error_cell((rh_span){at, text.end}))
            return rh_span_trim((rh_span){text.start, at});
        quoted ^= *at == '"';
        if (!strchr(" \t,;.\"", *at)) after_digit = rh_is_digit(*at);
    }
    return text;
}

static bool read_declared_separator(rh_span text, char *separator)
{
    text = rh_span_unquote(text);
    if (!rh_span_take(&text, "sep=")) return false;
    *separator = (char)(rh_span_is_empty(text) || rh_span_equals(text, "\\t") ? '\t' : *text.start);
    return true;
}

bool rh_column_lines_find(const char *text, rh_pool *pool, rh_column_lines *lines, char *separator)
{
    uint32_t number = 0;
    for (rh_span rest = rh_span_of(text); !rh_span_is_empty(rest);) {
        rh_column_line line = {.start = rest.start, .number = ++number};
        line.text = rh_span_take_line(&rest);
        const bool starts_with_error = rh_starts_with_error_cell(line.text);
        if (!starts_with_error && rh_column_text_is_blank(line.text)) continue;
        if (lines->count == 0 && read_declared_separator(line.text, separator)) continue;
        line.is_comment = !starts_with_error && take_comment_mark(&line.text);
        if (!line.is_comment) line.text = without_remark(line.text);
        if (!RH_APPEND(pool, lines, line)) return false;
    }
    return true;
}
