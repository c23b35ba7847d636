#include "common/import/loose_json.h"

#include "common/text/keywords.h"

#include <math.h>
#include <string.h>

/* The end of the comment that starts at `at`: `at` itself if none does, and NULL if it never ends. */
static const char *comment_end(const char *at)
{
    if (at[0] == '#' || (at[0] == '/' && at[1] == '/')) return at + strcspn(at, "\n");
    if (at[0] != '/' || at[1] != '*') return at;
    const char *close = strstr(at + 2, "*/");
    return close ? close + 2 : NULL;
}

/* The quote that closes the string which opens at `at`, or NULL. */
static char *closing_quote(char *at)
{
    for (at++; *at != '"'; at++) {
        if (*at == '\\') at++;
        if (*at == '\0') return NULL;
    }
    return at;
}

/* Lines keep their numbers. What never closes is left for Jansson to refuse. */
static void blank_comments_and_last_commas(char *text)
{
    char *comma = NULL;
    for (char *at = text; *at; at++) {
        const char *end = comment_end(at);
        if (!end) return;
        for (char *inside = at; inside < end; inside++)
            if (*inside != '\n') *inside = ' ';
        if (rh_is_space(*at)) continue;
        if (comma && (*at == ']' || *at == '}')) *comma = ' ';
        comma = *at == ',' ? at : NULL;
        if (*at == '"') at = closing_quote(at);
        if (!at) return;
    }
}

rh_excerpt rh_loose_json_place(const rh_excerpt *file, const char *key, const char *from)
{
    const size_t length = strlen(key);
    for (const char *at = strchr(from, '"'); at; at = strchr(at + 1, '"'))
        if (strncmp(at + 1, key, length) == 0 && at[length + 1] == '"')
            return rh_excerpt_part(file, (rh_span){at + 1, at + 1 + length});
    return rh_excerpt_part(file, (rh_span){from, from});
}

/* Jansson stops just past the second copy of a key. */
static rh_status refuse_syntax(const rh_excerpt *file, const json_error_t *fault, rh_pool *scratch, rh_error *error)
{
    if (json_error_code(fault) == json_error_out_of_memory) return RH_OUT_OF_MEMORY(error);
    const char *text = file->text.start, *end = text + (fault->position > 0 ? fault->position - 1 : 0);
    const bool is_repeat = json_error_code(fault) == json_error_duplicate_key;
    const char *quote = is_repeat ? memrchr(text, '"', (size_t)(end - text)) : NULL;
    const char *key = quote ? rh_span_copy((rh_span){quote + 1, end}, scratch) : NULL;
    if (key) {
        const rh_excerpt first = rh_loose_json_place(file, key, text), second = rh_loose_json_place(file, key, quote);
        return rh_refuse_repeat(&first, &second, error);
    }
    return RH_FAIL(error, RH_BAD_INPUT, "%s:%d:%d: this is not valid JSON: %s", file->path,
                   fault->line > 0 ? fault->line : 1, fault->column > 0 ? fault->column : 1, fault->text);
}

rh_status rh_loose_json_parse(const rh_excerpt *file, char *text, rh_pool *scratch, json_t **root, rh_error *error)
{
    blank_comments_and_last_commas(text);
    json_error_t fault;
    *root = json_loads(text, JSON_REJECT_DUPLICATES | JSON_DECODE_INT_AS_REAL, &fault);
    return *root ? RH_OK : refuse_syntax(file, &fault, scratch, error);
}

double rh_loose_json_number(const json_t *value)
{
    if (json_is_number(value)) return json_number_value(value);
    if (!json_is_string(value)) return (double)NAN;
    rh_span rest = rh_span_trim(rh_span_of(json_string_value(value)));
    const double sign = rh_span_take_minus(&rest) ? -1 : 1;
    double size;
    const bool is_number = rh_span_take_number(&rest, '.', &size) && rh_span_is_empty(rest) && isfinite(size);
    return is_number ? sign * size : (double)NAN;
}
