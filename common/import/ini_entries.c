#include "common/import/ini_entries.h"

#include "common/formula/formula.h"
#include "common/formula/token.h"
#include "common/options/number_list.h"
#include "common/text/keywords.h"
#include "common/text/units.h"

#include <math.h>

rh_status rh_ini_keys(const rh_section *section, const char *const *keys, const rh_ini_entry **found, rh_error *error)
{
    for (size_t k = 0; keys[k]; k++)
        found[k] = NULL;
    for (size_t i = 0, k; i < section->entries.count; i++) {
        const rh_ini_entry *entry = &section->entries.items[i];
        RH_TRY(rh_keyword_require(&entry->key, "key", keys, &k, error));
        if (found[k]) return rh_refuse_repeat(&found[k]->key, &entry->key, error);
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

rh_status rh_ini_pair(const rh_ini_entry *entry, const char *example, rh_excerpt parts[2], rh_error *error)
{
    if (rh_ini_split(&entry->value, parts) == 2) return RH_OK;
    return RH_REFUSE(&entry->value, error, "%.*s needs two entries, for the argument and the value, as in %s",
                     RH_SHOW(entry->key.text), example);
}

rh_status rh_ini_positive(rh_scope *scope, const rh_ini_entry *entry, double *value, rh_error *error)
{
    static const char *const not_finite[] = {"inf", "+inf", "-inf", "infinity", "∞", "nan", NULL};
    const rh_excerpt *text = &entry->value;
    *value = 0;
    if (!rh_is_keyword(text->text, not_finite) || rh_scope_find(scope, text->text))
        RH_TRY(rh_formula_constant(scope, text, value, error));
    if (*value > 0 && isnormal(*value)) return RH_OK;
    return RH_REFUSE(text, error, "%.*s must be positive and finite, not %.*s", RH_SHOW(entry->key.text),
                     RH_SHOW(text->text));
}

/* Counts the names in a formula, and gives the last that is a unit. */
static size_t count_names(const rh_scope *scope, rh_span rest, rh_span *unit)
{
    size_t count = 0;
    for (rh_token token; (token = rh_token_take(&rest)).kind != RH_TOKEN_END;) {
        if (token.kind != RH_TOKEN_NAME && token.kind != RH_TOKEN_OTHER) continue;
        count++;
        rh_span word = token.text;
        double size;
        if (!rh_scope_find(scope, word) && rh_unit_take(&word, &size) && size != 1) *unit = token.text;
    }
    return count;
}

/* In "-180, 180 deg" the unit belongs to both ends, as in any list. In "-180 deg, 180" it is unclear. */
static rh_status share_unit_of_ends(const rh_scope *scope, const rh_excerpt ends[2], double values[2], rh_error *error)
{
    rh_span unit = {0};
    const size_t names[] = {count_names(scope, ends[0].text, &unit), count_names(scope, ends[1].text, &unit)};
    const double shared = unit.start && names[0] == 0 ? rh_shared_unit_size(ends[1].text, scope->pool) : 0;
    if (shared > 0) {
        values[0] *= shared;
        return RH_OK;
    }
    for (size_t i = 0; i < 2 && unit.start; i++)
        if (names[i] == 0 && values[i] != 0)
            return RH_REFUSE(&ends[i], error,
                             "ambiguous: only the other end has a unit; write %.*s %.*s if that is meant",
                             RH_SHOW(ends[i].text), RH_SHOW(unit));
    return RH_OK;
}

rh_status rh_ini_interval(rh_scope *scope, const rh_ini_entry *entry, double *lower, double *upper, rh_error *error)
{
    rh_excerpt ends[2];
    double values[2];
    const size_t count = rh_ini_split(&entry->value, ends);
    if (count != 2)
        return RH_REFUSE(
            &entry->value, error, "%.*s needs two ends with a comma between them, as in -pi, pi, and not '%.*s'%s",
            RH_SHOW(entry->key.text), RH_SHOW(entry->value.text), count > 2 ? "; a decimal comma must be a point" : "");
    RH_TRY(rh_formula_constant(scope, &ends[0], &values[0], error));
    RH_TRY(rh_formula_constant(scope, &ends[1], &values[1], error));
    RH_TRY(share_unit_of_ends(scope, ends, values, error));
    *lower = values[0];
    *upper = values[1];
    if (*upper > *lower && isnormal(*upper - *lower)) return RH_OK;
    return RH_REFUSE(&entry->value, error,
                     "the length of a %.*s must be positive and finite, but this one runs from %g to %g",
                     RH_SHOW(entry->key.text), *lower, *upper);
}
