#include "common/import/ini.h"

#include "common/formula/token.h"
#include "common/text/spelling.h"

#include <stdio.h>

typedef struct {
    rh_ini *ini;
    const rh_ini_setup *setup;
    rh_error *error;
    char *text;
    rh_excerpt line;
    /* The value that the next line may continue, and what is known of it up to `scanned`. */
    rh_excerpt *value;
    const char *scanned;
    long depth;
    bool ends_open, ends_in_mark;
} reader;

static void blank(reader *r, const char *start, const char *end)
{
    memset(r->text + (start - r->text), ' ', (size_t)(end - start));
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

static void warn_of_hidden_entry(const reader *r, rh_span comment)
{
    const char *mark = comment.start;
    if (!rh_span_take(&comment, ";") || rh_is_space(mark[-1])) return;
    rh_span_take_spaces(&comment);
    const rh_span key = rh_ini_take_key(&comment);
    if (rh_span_is_empty(key) || !rh_span_equals(rh_token_take(&comment).text, "=")) return;
    rh_excerpt_warn(&r->line, mark, r->setup->context,
                    "';' starts a comment, so '%.*s' is not read; give each key its own line", RH_SHOW(key));
}

/* Makes the open value reach to the end of `part`, less a comment, and less the \ or & of a continued line. */
static void extend_value(reader *r, rh_span part)
{
    const char *comment = find_comment(part);
    warn_of_hidden_entry(r, (rh_span){comment, part.end});
    blank(r, comment, part.end);
    part = rh_span_trim(part);
    r->ends_in_mark = !rh_span_is_empty(part) && (part.end[-1] == '\\' || part.end[-1] == '&');
    if (r->ends_in_mark) blank(r, part.end - 1, part.end);
    r->value->text.end = part.end;
}

static bool value_is_open(reader *r)
{
    if (!r->value) return false;
    rh_span rest = {r->scanned, r->value->text.end};
    for (rh_token token; (token = rh_token_take(&rest)).kind != RH_TOKEN_END;) {
        r->depth += (token.kind == RH_TOKEN_OPEN) - (token.kind == RH_TOKEN_CLOSE);
        r->ends_open = rh_token_is_operator(token.kind) || token.kind == RH_TOKEN_COMMA;
    }
    r->scanned = r->value->text.end;
    return r->ends_open || r->ends_in_mark || r->depth > 0;
}

static void close_value(reader *r)
{
    if (r->value) *r->value = rh_excerpt_part(r->value, rh_span_unquote(r->value->text));
    r->value = NULL;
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

static bool is_header(reader *r, rh_span line)
{
    if (*line.start != '[') return false;
    if (r->setup->kinds[rh_ini_word(kind_in(line), r->setup->kinds)]) return true;
    return r->ini->sections.count > 0 ? !value_is_open(r) : find_header_end(line) != NULL;
}

static rh_status read_header(reader *r, rh_span line)
{
    close_value(r);
    const char *close = find_header_end(line);
    if (!close) {
        rh_excerpt_message(&r->line, line.start, r->error, "a section's header must end in ']', with nothing after it");
        return RH_BAD_INPUT;
    }
    const rh_span kind = kind_in(line);
    rh_span name = rh_span_trim((rh_span){kind.end, close});
    if (!rh_span_take(&name, ":") && name.start == kind.end) rh_span_take(&name, ".");
    const rh_section section = {.kind = rh_excerpt_part(&r->line, kind),
                                .name = rh_excerpt_part(&r->line, rh_span_unquote(name))};
    return RH_APPEND(r->setup->pool, &r->ini->sections, section) ? RH_OK : RH_OUT_OF_MEMORY(r->error);
}

static rh_status read_entry(reader *r, rh_span line, const char *sign)
{
    close_value(r);
    rh_span value = {sign + 1, line.end};
    if (*sign == ':') rh_span_take(&value, "=");
    const rh_ini_entry entry = {rh_excerpt_part(&r->line, rh_span_unquote((rh_span){line.start, sign})),
                                rh_excerpt_part(&r->line, value)};
    if (r->ini->sections.count == 0)
        return RH_APPEND(r->setup->pool, &r->ini->strays, entry) ? RH_OK : RH_OUT_OF_MEMORY(r->error);
    if (rh_span_is_empty(entry.key.text))
        return RH_REFUSE(&entry.key, r->error, "the key before '%c' is missing", *sign);
    rh_section *section = &r->ini->sections.items[r->ini->sections.count - 1];
    if (!RH_APPEND(r->setup->pool, &section->entries, entry)) return RH_OUT_OF_MEMORY(r->error);
    r->value = &section->entries.items[section->entries.count - 1].value;
    r->scanned = value.start;
    r->depth = 0;
    r->ends_open = true; /* a value may start on the line below its key */
    extend_value(r, value);
    return RH_OK;
}

static rh_status read_line(reader *r)
{
    const rh_span line = rh_span_trim(r->line.text);
    rh_span content = {line.start, find_either(line, '#', ';')};
    if (rh_span_is_empty(content)) {
        blank(r, line.start, line.end);
        return RH_OK;
    }
    if (is_header(r, line)) return read_header(r, line);
    const char *sign = find_either(content, '=', ':');
    if (sign < content.end) return read_entry(r, line, sign);
    if (r->ini->sections.count == 0) return RH_OK;
    if (value_is_open(r) || (r->value && rh_token_is_operator(rh_token_take(&content).kind))) {
        extend_value(r, line);
        return RH_OK;
    }
    rh_excerpt_message(&r->line, line.start, r->error,
                       "expected 'key = value' or '[section]', not '%.*s'; a comment starts with #, and a formula "
                       "goes on to the next line after an operator",
                       RH_SHOW(line));
    return RH_BAD_INPUT;
}

rh_status rh_ini_parse(rh_ini *ini, char *text, const rh_ini_setup *setup, rh_error *error)
{
    *ini = (rh_ini){0};
    reader r = {.ini = ini, .setup = setup, .error = error, .text = text, .line = {.path = setup->path, .column = 1}};
    for (rh_span rest = rh_span_of(text); !rh_span_is_empty(rest);) {
        r.line.text = rh_span_take_line(&rest);
        r.line.line++;
        RH_TRY(read_line(&r));
    }
    close_value(&r);
    return RH_OK;
}

size_t rh_ini_word(rh_span word, const char *const *words)
{
    size_t place = 0;
    while (words[place] && !rh_span_matches(word, words[place]))
        place++;
    return place;
}

rh_status rh_ini_known_word(const rh_excerpt *word, const char *what, const char *const *words, size_t *place,
                            rh_error *error)
{
    *place = rh_ini_word(word->text, words);
    if (words[*place]) return RH_OK;
    char text[96];
    snprintf(text, sizeof text, "%.*s", RH_SHOW(word->text));
    rh_spelling spelling = {.word = rh_span_matches(word->text, "T") ? "temp" : text};
    for (size_t i = 0; words[i]; i++)
        rh_spelling_offer(&spelling, words[i]);
    return RH_REFUSE(word, error, "unknown %s '%s'; the nearest is '%s'", what, text, spelling.nearest);
}

rh_status rh_ini_refuse_repeat(const rh_excerpt *first, const rh_excerpt *second, rh_error *error)
{
    return RH_REFUSE(second, error, "'%.*s' is given twice, on line %zu and line %zu", RH_SHOW(second->text),
                     first->line, second->line);
}

rh_status rh_ini_keys(const rh_section *section, const char *const *keys, const rh_ini_entry **found, rh_error *error)
{
    for (size_t k = 0; keys[k]; k++)
        found[k] = NULL;
    for (size_t i = 0, k; i < section->entries.count; i++) {
        const rh_ini_entry *entry = &section->entries.items[i];
        RH_TRY(rh_ini_known_word(&entry->key, "key", keys, &k, error));
        if (found[k]) return rh_ini_refuse_repeat(&found[k]->key, &entry->key, error);
        found[k] = entry;
    }
    return RH_OK;
}

/* The inside of "(a, b)" or "[a, b)". Any other text stays as it is. */
static rh_span without_outer_brackets(rh_span text)
{
    rh_span rest = text;
    if (rh_token_take(&rest).kind != RH_TOKEN_OPEN) return text;
    const char *start = rest.start;
    for (long depth = 1; depth > 0;) {
        const rh_token_kind kind = rh_token_take(&rest).kind;
        if (kind == RH_TOKEN_END) return text;
        depth += (kind == RH_TOKEN_OPEN) - (kind == RH_TOKEN_CLOSE);
    }
    return rh_span_is_empty(rest) ? (rh_span){start, text.end - 1} : text;
}

size_t rh_ini_split(const rh_excerpt *value, rh_excerpt parts[2])
{
    rh_span rest = without_outer_brackets(value->text);
    const char *start = rest.start;
    size_t count = 0;
    for (long depth = 0;;) {
        const rh_token token = rh_token_take(&rest);
        depth += (token.kind == RH_TOKEN_OPEN) - (token.kind == RH_TOKEN_CLOSE);
        if (token.kind != RH_TOKEN_END && (token.kind != RH_TOKEN_COMMA || depth > 0)) continue;
        if (count < 2) parts[count] = rh_excerpt_part(value, rh_span_unquote((rh_span){start, token.text.start}));
        count++;
        if (token.kind == RH_TOKEN_END) return count;
        start = rest.start;
    }
}
