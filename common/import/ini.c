#include "common/import/ini.h"

#include "common/formula/token.h"
#include "common/text/keywords.h"

typedef struct {
    rh_ini *ini;
    const rh_ini_setup *setup;
    rh_error *error;
    char *text;
    rh_excerpt line;
    /* The value that the next line may continue, and what is known of it up to `scanned`. */
    rh_excerpt *value;
    const char *scanned;
    long depth;        /* of brackets */
    bool ends_open;    /* in an operator or a comma, or before it has begun */
    bool ends_in_mark; /* \ or & */
} ini_parser;

static void blank(ini_parser *parser, const char *start, const char *end)
{
    memset(parser->text + (start - parser->text), ' ', (size_t)(end - start));
}

static const char *find_either(rh_span span, char a, char b)
{
    return rh_span_find((rh_span){span.start, rh_span_find(span, a)}, b);
}

/* A comment mark does not count inside a quoted value. */
static const char *find_comment(rh_span value)
{
    rh_span_take_spaces(&value);
    if (!rh_span_is_empty(value) && (*value.start == '"' || *value.start == '\'')) {
        const char *close = rh_span_find((rh_span){value.start + 1, value.end}, *value.start);
        if (close < value.end) value.start = close;
    }
    return find_either(value, '#', ';');
}

rh_span rh_ini_take_key(rh_span *rest)
{
    const char *start = rest->start;
    if (rh_span_is_empty(rh_span_take_name(rest))) return (rh_span){start, start};
    for (rh_span after = *rest; rh_span_take(&after, "-") && !rh_span_is_empty(rh_span_take_name(&after));)
        *rest = after;
    for (rh_span after = *rest; rh_span_take(&after, "[") || rh_span_take(&after, "("); *rest = after) {
        while (!rh_span_is_empty(after) && (rh_is_digit(*after.start) || strchr(", ", *after.start)))
            after.start++;
        if (!rh_span_take(&after, "]") && !rh_span_take(&after, ")")) break;
    }
    return (rh_span){start, rest->start};
}

static void warn_of_hidden_entry(const ini_parser *parser, rh_span comment)
{
    const char *mark = comment.start;
    if (!rh_span_take(&comment, ";") || rh_is_space(mark[-1])) return;
    rh_span_take_spaces(&comment);
    const rh_span key = rh_ini_take_key(&comment);
    if (rh_span_is_empty(key) || !rh_span_equals(rh_token_take(&comment).text, "=")) return;
    rh_excerpt_warn(&parser->line, mark, parser->setup->context,
                    "';' starts a comment, so '%.*s' is not read; give each key its own line", RH_SHOW(key));
}

/* Makes the open value reach to the end of `part`, less a comment, and less the \ or & of a continued line. */
static void extend_value(ini_parser *parser, rh_span part)
{
    const char *comment = find_comment(part);
    warn_of_hidden_entry(parser, (rh_span){comment, part.end});
    blank(parser, comment, part.end);
    part = rh_span_trim(part);
    parser->ends_in_mark = !rh_span_is_empty(part) && (part.end[-1] == '\\' || part.end[-1] == '&');
    if (parser->ends_in_mark) blank(parser, part.end - 1, part.end);
    parser->value->text.end = part.end;
}

static bool value_is_open(ini_parser *parser)
{
    if (!parser->value) return false;
    rh_span rest = {parser->scanned, parser->value->text.end};
    for (rh_token token; (token = rh_token_take(&rest)).kind != RH_TOKEN_END;) {
        parser->depth += (token.kind == RH_TOKEN_OPEN) - (token.kind == RH_TOKEN_CLOSE);
        parser->ends_open = rh_token_is_operator(token.kind) || token.kind == RH_TOKEN_COMMA;
    }
    parser->scanned = parser->value->text.end;
    return parser->ends_open || parser->ends_in_mark || parser->depth > 0;
}

static void close_value(ini_parser *parser)
{
    if (parser->value) *parser->value = rh_excerpt_part(parser->value, rh_span_unquote(parser->value->text));
    parser->value = NULL;
}

static rh_span kind_in(rh_span header)
{
    header.start++;
    rh_span_take_spaces(&header);
    return rh_span_take_name(&header);
}

/* A ']' that only a comment follows: the first outside the name's own brackets and quotes, or else the first at all.
 * NULL if there is none. */
static const char *find_header_end(rh_span rest)
{
    const char *first = NULL;
    long depth = 0;
    for (bool quoted = false; !rh_span_is_empty(rest);) {
        const char *at = rest.start++;
        quoted ^= *at == '"';
        if (!quoted) depth += (*at == '[') - (*at == ']');
        rh_span_take_spaces(&rest);
        if (*at != ']' || !(rh_span_is_empty(rest) || *rest.start == '#' || *rest.start == ';')) continue;
        if (depth <= 0 && !quoted) return at;
        if (!first) first = at;
    }
    return first;
}

static bool is_header(ini_parser *parser, rh_span line)
{
    if (*line.start != '[') return false;
    if (rh_is_keyword(kind_in(line), parser->setup->kinds)) return true;
    return parser->ini->sections.count > 0 ? !value_is_open(parser) : find_header_end(line) != NULL;
}

static rh_status read_header(ini_parser *parser, rh_span line)
{
    close_value(parser);
    const char *close = find_header_end(line);
    if (!close) {
        rh_excerpt_message(&parser->line, line.start, parser->error,
                           "a section's header must end in ']', with nothing after it");
        return RH_BAD_INPUT;
    }
    const rh_span kind = kind_in(line);
    rh_span name = rh_span_trim((rh_span){kind.end, close});
    if (!rh_span_take(&name, ":") && name.start == kind.end) rh_span_take(&name, ".");
    const rh_section section = {.kind = rh_excerpt_part(&parser->line, kind),
                                .name = rh_excerpt_part(&parser->line, rh_span_unquote(name))};
    return RH_APPEND(parser->setup->pool, &parser->ini->sections, section) ? RH_OK : RH_OUT_OF_MEMORY(parser->error);
}

static rh_status read_entry(ini_parser *parser, rh_span line, const char *sign)
{
    close_value(parser);
    rh_span value = {sign + 1, line.end};
    if (*sign == ':') rh_span_take(&value, "=");
    const rh_ini_entry entry = {.key = rh_excerpt_part(&parser->line, rh_span_unquote((rh_span){line.start, sign})),
                                .value = rh_excerpt_part(&parser->line, value)};
    if (parser->ini->sections.count == 0)
        return RH_APPEND(parser->setup->pool, &parser->ini->strays, entry) ? RH_OK : RH_OUT_OF_MEMORY(parser->error);
    if (rh_span_is_empty(entry.key.text))
        return RH_REFUSE(&entry.key, parser->error, "the key before '%c' is missing", *sign);
    rh_section *section = &parser->ini->sections.items[parser->ini->sections.count - 1];
    if (!RH_APPEND(parser->setup->pool, &section->entries, entry)) return RH_OUT_OF_MEMORY(parser->error);
    parser->value = &section->entries.items[section->entries.count - 1].value;
    parser->scanned = value.start;
    parser->depth = 0;
    parser->ends_open = true; /* a value may start on the line below its key */
    extend_value(parser, value);
    return RH_OK;
}

static rh_status read_line(ini_parser *parser)
{
    const rh_span line = rh_span_trim(parser->line.text);
    rh_span content = {line.start, find_either(line, '#', ';')};
    if (rh_span_is_empty(content)) {
        blank(parser, line.start, line.end);
        return RH_OK;
    }
    if (is_header(parser, line)) return read_header(parser, line);
    const char *sign = find_either(content, '=', ':');
    if (sign < content.end) return read_entry(parser, line, sign);
    if (parser->ini->sections.count == 0) return RH_OK;
    if (value_is_open(parser) || (parser->value && rh_token_is_operator(rh_token_take(&content).kind))) {
        extend_value(parser, line);
        return RH_OK;
    }
    rh_excerpt_message(&parser->line, line.start, parser->error,
                       "expected 'key = value' or '[section]', not '%.*s'; a comment starts with #, and a formula "
                       "goes on to the next line after an operator",
                       RH_SHOW(line));
    return RH_BAD_INPUT;
}

rh_status rh_ini_parse(rh_ini *ini, char *text, const rh_ini_setup *setup, rh_error *error)
{
    *ini = (rh_ini){0};
    ini_parser parser = {
        .ini = ini, .setup = setup, .error = error, .text = text, .line = {.path = setup->path, .column = 1}};
    for (rh_span rest = rh_span_of(text); !rh_span_is_empty(rest);) {
        parser.line.text = rh_span_take_line(&rest);
        parser.line.line++;
        RH_TRY(read_line(&parser));
    }
    close_value(&parser);
    return RH_OK;
}
