#include "common/text/units.h"

#include <math.h>
#include <string.h>

#define KILOJOULE_PER_MOLE (1 / 2625.4996394799)
#define KILOCALORIE_PER_MOLE (4.184 * KILOJOULE_PER_MOLE) /* the thermochemical calorie */
#define FEMTOSECOND (1 / 2.4188843265857e-2)

enum { MOST_SPELLINGS = 12 };

/* The usual spelling comes first. Case is ignored, '-' is any minus sign, and ' ' is any number of spaces or none. */
static const struct {
    double size;
    const char *spellings[MOST_SPELLINGS];
} units[] = {
    {1, {"hartree", "hartrees", "Eh", "E_h", "Ha"}},
    {1e-3, {"millihartree", "mEh", "mHa"}},
    {RH_ELECTRON_VOLT, {"eV", "electronvolt", "electronvolts"}},
    {1e-3 * RH_ELECTRON_VOLT, {"meV"}},
    {0.5, {"rydberg", "Ry"}},
    {RH_WAVENUMBER,
     {"cm-1", "cm ^ - 1", "cm ** - 1", "cm ^ ( - 1 )", "cm ** ( - 1 )", "cm ^ { - 1 }", "cm⁻¹", "cm-¹", "1 / cm",
      "wavenumber", "wavenumbers"}},
    {RH_KELVIN, {"K", "kelvin", "kelvins", "° K", "deg K", "degrees K", "degrees kelvin"}},
    {KILOJOULE_PER_MOLE,
     {"kJ/mol", "kJ / mol", "kJ / mole", "kJ mol-1", "kJ mol^-1", "kJ mol⁻¹", "kJ·mol-1", "kJ·mol⁻¹"}},
    {KILOCALORIE_PER_MOLE,
     {"kcal/mol", "kcal / mol", "kcal / mole", "kcal mol-1", "kcal mol^-1", "kcal mol⁻¹", "kcal·mol-1", "kcal·mol⁻¹"}},
    {1, {"bohr", "bohrs"}},
    {RH_ANGSTROM,
     {"angstrom", "angstroms", "ang", "angs", "Å", "å", "A\u030a", "Ångström", "ångström", "Ångstrom", "angström",
      "angstroem"}},
    {10 * RH_ANGSTROM, {"nm"}},
    {0.01 * RH_ANGSTROM, {"pm"}},
    {RH_DALTON, {"amu", "Da", "dalton", "daltons"}},
    {FEMTOSECOND, {"fs"}},
    {1000 * FEMTOSECOND, {"ps"}},
    {M_PI / 180, {"deg", "degree", "degrees", "°"}},
    {1, {"rad", "radian", "radians"}},
    {1, {"au", "a.u.", "a.u"}},
};

static bool take_spelling(rh_span *rest, const char *spelling)
{
    for (const char *at = spelling; *at; at++) {
        const char letter[] = {*at, '\0'};
        if (*at == ' ')
            rh_span_take_spaces(rest);
        else if (*at == '-' ? !rh_span_take_minus(rest) : !rh_span_take(rest, letter))
            return false;
    }
    rh_span after = *rest; /* the word must end here */
    return rh_span_is_empty(rh_span_take_name(&after)) && !rh_span_take_number(&after, '.', NULL);
}

bool rh_unit_take(rh_span *rest, double *size)
{
    const rh_span whole = *rest;
    if (rh_span_length(whole) >= 3 && memcmp(whole.start, "MeV", 3) == 0) return false; /* mega is not milli */
    if (rh_span_is_empty(whole)) return false;
    for (size_t i = 0; i < sizeof units / sizeof *units; i++)
        for (size_t j = 0; j < MOST_SPELLINGS && units[i].spellings[j]; j++) {
            rh_span after = whole;
            if (rh_lower(*whole.start) != rh_lower(*units[i].spellings[j])) continue;
            if (!take_spelling(&after, units[i].spellings[j]) || after.start <= rest->start) continue;
            *rest = after;
            *size = units[i].size;
        }
    return rest->start > whole.start;
}

double rh_unit_size(rh_span text)
{
    double size;
    return rh_unit_take(&text, &size) && rh_span_is_empty(text) ? size : 0;
}

void rh_units_offer(rh_spelling *spelling)
{
    for (size_t i = 0; i < sizeof units / sizeof *units; i++)
        rh_spelling_offer(spelling, units[i].spellings[0]);
}
