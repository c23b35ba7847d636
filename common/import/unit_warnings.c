#include "common/import/unit_warnings.h"

#include "common/import/lost_units.h"

#include <stdlib.h>

/* A script that leaves out one unit leaves out hundreds. */
enum { MOST_WARNINGS = 10 };

static const struct {
    const char *reading, *units;
} wording[] = {
    [RH_LOST_ENERGY] = {"atomic units of energy (a hartree is 27.2 eV), which is absurdly large", "cm-1 or eV"},
    [RH_LOST_MASS] = {"electron masses (an amu is 1823), which is too light a mass for a nucleus", "amu"},
    [RH_LOST_INERTIA] = {"electron masses times bohr^2, which is too small a moment of inertia", "amu*angstrom^2"},
    [RH_LOST_LENGTH] = {"bohr, which is far more than the other lengths", "pm or angstrom"},
    [RH_LOST_ANGLE] = {"radians, which is more than a whole turn", "deg"}};

/* Empty for a number from the command line. */
static rh_span key_of(const rh_ini *ini, const rh_excerpt *number)
{
    for (size_t s = 0; number->line && s < ini->sections.count; s++)
        for (size_t e = 0; e < ini->sections.items[s].entries.count; e++) {
            const rh_ini_entry *entry = &ini->sections.items[s].entries.items[e];
            if (entry->value.text.start <= number->text.start && number->text.start < entry->value.text.end)
                return entry->key.text;
        }
    return rh_span_of("");
}

static void warn(const rh_reader *reader, const rh_ini *ini, rh_lost_unit lost)
{
    const rh_excerpt number = rh_trace_number(&reader->scope.trace, lost.number);
    const rh_span key = key_of(ini, &number);
    const char *in = rh_span_is_empty(key) ? "" : " in ";
    const double temperature = 1 / reader->c->beta;
    if (lost.kind != RH_LOST_TEMPERATURE)
        RH_WARN(&number, reader->context,
                "%.*s%s%.*s has no unit, so it is in %s; give its unit, such as %s, or write %.*s au if that is meant",
                RH_SHOW(number.text), in, RH_SHOW(key), wording[lost.kind].reading, wording[lost.kind].units,
                RH_SHOW(number.text));
    else if (rh_step_value(&reader->scope.trace, &reader->c->graph, lost.number) != reader->c->beta ||
             rh_span_matches(key, "temperature"))
        RH_WARN(&number, reader->context,
                "%.*s%s%.*s has no unit, so the temperature is %g hartree, or %.3g K; for kelvin, write %.*s K",
                RH_SHOW(number.text), in, RH_SHOW(key), temperature, temperature / RH_KELVIN, RH_SHOW(number.text));
    else
        RH_WARN(&number, reader->context,
                "beta has no unit, so the temperature is %g hartree, or %.3g K; give its unit, as in %.*s/eV",
                temperature, temperature / RH_KELVIN, RH_SHOW(number.text));
}

static int by_step(const void *first, const void *second)
{
    const rh_lost_unit *a = first, *b = second;
    return (a->number > b->number) - (a->number < b->number);
}

rh_status rh_warn_of_lost_units(rh_reader *reader, const rh_ini *ini)
{
    const bool is_hot = reader->c->beta > 0 && rh_temperature_is_absurd(&reader->neighbours, 1 / reader->c->beta);
    if (!reader->scope.trace.is_on || !(reader->c->has_units || reader->neighbours.has_degrees || is_hot)) return RH_OK;
    rh_case_dimensions dimensions;
    rh_lost_unit_list lost = {0};
    RH_TRY(rh_find_case_dimensions(reader, &dimensions));
    RH_TRY(rh_find_lost_units(reader, &dimensions, &lost));
    if (lost.count > 1) qsort(lost.items, lost.count, sizeof *lost.items, by_step);
    for (size_t i = 0; i < lost.count && i < MOST_WARNINGS; i++)
        warn(reader, ini, lost.items[i]);
    if (lost.count > MOST_WARNINGS)
        rh_context_warn(reader->context, "%s: %zu more numbers seem to have lost their units", reader->c->path,
                        lost.count - MOST_WARNINGS);
    return RH_OK;
}

void rh_warn_of_given_temperature(const rh_reader *reader)
{
    const rh_case_overrides *given = reader->overrides;
    const double temperature = 1 / reader->c->beta;
    if (given->temperature_has_unit || !rh_temperature_is_absurd(&reader->neighbours, temperature)) return;
    if (given->temperature != 0)
        rh_context_warn(reader->context,
                        "--temperature has no unit, so it is %g hartree, or %.3g K; for kelvin, write \"%g K\"",
                        temperature, temperature / RH_KELVIN, temperature);
    else if (given->beta != 0 && reader->neighbours.is_molecular)
        rh_context_warn(reader->context,
                        "--beta has no unit, so the temperature is %g hartree, or %.3g K; give its unit, as in %g/eV",
                        temperature, temperature / RH_KELVIN, given->beta);
}
