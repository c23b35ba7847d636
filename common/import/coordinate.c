/* A [coordinate] section, and the kinds of number that it shares with other sections. */
#include "common/import/reader.h"

#include "common/formula/formula.h"
#include "common/formula/token.h"
#include "common/text/units.h"

#include <math.h>

rh_status rh_read_positive(rh_reader *r, const rh_ini_entry *entry, double *value)
{
    static const char *const not_finite[] = {"inf", "+inf", "-inf", "infinity", "∞", "nan", NULL};
    const rh_excerpt *text = &entry->value;
    *value = 0;
    if (!not_finite[rh_ini_word(text->text, not_finite)] || rh_scope_find(&r->scope, text->text))
        RH_TRY(rh_formula_constant(&r->scope, text, value, r->error));
    if (*value > 0 && isnormal(*value)) return RH_OK;
    return RH_REFUSE(text, r->error, "%.*s must be positive and finite, not %.*s", RH_SHOW(entry->key.text),
                     RH_SHOW(text->text));
}

/* Counts the names in a formula, and gives the last that is a unit. */
static size_t count_names(const rh_reader *r, rh_span rest, rh_span *unit)
{
    size_t count = 0;
    for (rh_token token; (token = rh_token_take(&rest)).kind != RH_TOKEN_END;) {
        if (token.kind != RH_TOKEN_NAME && token.kind != RH_TOKEN_OTHER) continue;
        count++;
        rh_span word = token.text;
        double size;
        if (!rh_scope_find(&r->scope, word) && rh_unit_take(&word, &size) && size != 1) *unit = token.text;
    }
    return count;
}

/* In "-180, 180 deg" the unit belongs to one end alone, which is hardly what was meant. */
static rh_status check_units_of_ends(rh_reader *r, const rh_excerpt ends[2], const double values[2])
{
    rh_span unit = {0};
    const size_t names[] = {count_names(r, ends[0].text, &unit), count_names(r, ends[1].text, &unit)};
    for (size_t i = 0; i < 2 && unit.start; i++)
        if (names[i] == 0 && values[i] != 0)
            return RH_REFUSE(&ends[i], r->error,
                             "ambiguous: only the other end has a unit; write %.*s %.*s if that is meant",
                             RH_SHOW(ends[i].text), RH_SHOW(unit));
    return RH_OK;
}

rh_status rh_read_interval(rh_reader *r, const rh_ini_entry *entry, double *lower, double *upper)
{
    rh_excerpt ends[2];
    double values[2];
    const size_t count = rh_ini_split(&entry->value, ends);
    if (count != 2)
        return RH_REFUSE(
            &entry->value, r->error, "%.*s needs two ends with a comma between them, as in -pi, pi, and not '%.*s'%s",
            RH_SHOW(entry->key.text), RH_SHOW(entry->value.text), count > 2 ? "; a decimal comma must be a point" : "");
    RH_TRY(rh_formula_constant(&r->scope, &ends[0], &values[0], r->error));
    RH_TRY(rh_formula_constant(&r->scope, &ends[1], &values[1], r->error));
    RH_TRY(check_units_of_ends(r, ends, values));
    *lower = values[0];
    *upper = values[1];
    if (*upper > *lower && isnormal(*upper - *lower)) return RH_OK;
    return RH_REFUSE(&entry->value, r->error,
                     "the length of a %.*s must be positive and finite, but this one runs from %g to %g",
                     RH_SHOW(entry->key.text), *lower, *upper);
}

rh_status rh_read_coordinate(rh_reader *r, const rh_section *section, rh_coordinate *coordinate)
{
    static const char *const keys[] = {"mass", "period", "box", NULL};
    const rh_ini_entry *found[3];
    RH_TRY(rh_ini_keys(section, keys, found, r->error));
    const rh_ini_entry *mass = found[0], *period = found[1], *box = found[2];
    coordinate->name = rh_span_copy(section->name.text, &r->c->pool);
    if (!coordinate->name) return RH_OUT_OF_MEMORY(r->error);
    if (!mass) return RH_REFUSE(&section->name, r->error, "the coordinate '%s' needs a mass", coordinate->name);
    RH_TRY(rh_read_positive(r, mass, &coordinate->mass));
    if (period && box)
        return RH_REFUSE(&box->key, r->error, "give period (line %zu) or box (line %zu), not both", period->key.line,
                         box->key.line);
    if (!period && !box) return RH_OK;
    coordinate->boundary = period ? RH_PERIODIC : RH_BOXED;
    return rh_read_interval(r, period ? period : box, &coordinate->lower, &coordinate->upper);
}
