#include "common/text/units.h"

#include <math.h>
#include <string.h>

#define KILOCALORIE_PER_MOLE (RH_CALORIE * RH_KILOJOULE_PER_MOLE)
#define FEMTOSECOND (1 / 2.4188843265857e-2)

enum { MOST_SPELLINGS = 12 };

/* The usual spelling comes first. Case is ignored, '-' is any minus sign, and ' ' is any number of spaces or none. */
static const struct {
    rh_unit unit;
    const char *spellings[MOST_SPELLINGS];
} units[] = {
    {{1, RH_UNIT_OF_ENERGY}, {"hartree", "hartrees", "Eh", "E_h", "Ha"}},
    {{1e-3, RH_UNIT_OF_ENERGY}, {"millihartree", "mEh", "mHa"}},
    {{RH_ELECTRON_VOLT, RH_UNIT_OF_ENERGY}, {"eV", "electronvolt", "electronvolts"}},
    {{1e-3 * RH_ELECTRON_VOLT, RH_UNIT_OF_ENERGY}, {"meV"}},
    {{0.5, RH_UNIT_OF_ENERGY}, {"rydberg", "Ry"}},
    {{RH_WAVENUMBER, RH_UNIT_OF_ENERGY},
     {"cm-1", "cm ^ - 1", "cm ** - 1", "cm ^ ( - 1 )", "cm ** ( - 1 )", "cm ^ { - 1 }", "cm⁻¹", "cm-¹", "1 / cm",
      "wavenumber", "wavenumbers"}},
    {{RH_KELVIN, RH_UNIT_OF_ENERGY}, {"K", "kelvin", "kelvins", "° K", "deg K", "degrees K", "degrees kelvin"}},
    {{RH_KILOJOULE_PER_MOLE, RH_UNIT_OF_ENERGY},
     {"kJ/mol", "kJ / mol", "kJ / mole", "kJ mol-1", "kJ mol^-1", "kJ mol⁻¹", "kJ·mol-1", "kJ·mol⁻¹"}},
    {{KILOCALORIE_PER_MOLE, RH_UNIT_OF_ENERGY},
     {"kcal/mol", "kcal / mol", "kcal / mole", "kcal mol-1", "kcal mol^-1", "kcal mol⁻¹", "kcal·mol-1", "kcal·mol⁻¹"}},
    {{1, RH_UNIT_OF_LENGTH}, {"bohr", "bohrs"}},
    {{RH_ANGSTROM, RH_UNIT_OF_LENGTH},
     {"angstrom", "angstroms", "ang", "angs", "Å", "å", "A\u030a", "Ångström", "ångström", "Ångstrom", "angström",
      "angstroem"}},
    {{10 * RH_ANGSTROM, RH_UNIT_OF_LENGTH}, {"nm"}},
    {{0.01 * RH_ANGSTROM, RH_UNIT_OF_LENGTH}, {"pm"}},
    {{RH_DALTON, RH_UNIT_OF_MASS}, {"amu", "Da", "dalton", "daltons"}},
    {{FEMTOSECOND, RH_UNIT_OF_TIME}, {"fs"}},
    {{1000 * FEMTOSECOND, RH_UNIT_OF_TIME}, {"ps"}},
    {{M_PI / 180, RH_UNIT_OF_ANGLE}, {"deg", "degree", "degrees", "°"}},
    {{1, RH_UNIT_OF_ANGLE}, {"rad", "radian", "radians"}},
    {{1, RH_UNIT_OF_ANYTHING}, {"au", "a.u.", "a.u"}},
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

bool rh_unit_read(rh_span *rest, rh_unit *unit)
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
            *unit = units[i].unit;
        }
    return rest->start > whole.start;
}

bool rh_unit_take(rh_span *rest, double *size)
{
    rh_unit unit = {0};
    if (!rh_unit_read(rest, &unit)) return false;
    *size = unit.size;
    return true;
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

rh_dimension rh_dimension_of(rh_unit_kind kind)
{
    return (rh_dimension){.energy = (float)((kind == RH_UNIT_OF_ENERGY) - (kind == RH_UNIT_OF_TIME)),
                          .length = (float)(kind == RH_UNIT_OF_LENGTH),
                          .mass = (float)(kind == RH_UNIT_OF_MASS),
                          .angle = (float)(kind == RH_UNIT_OF_ANGLE)};
}

rh_dimension rh_dimension_times(rh_dimension a, rh_dimension b, double power)
{
    const float times = (float)power;
    return (rh_dimension){.energy = a.energy + times * b.energy,
                          .length = a.length + times * b.length,
                          .mass = a.mass + times * b.mass,
                          .angle = a.angle + times * b.angle};
}

bool rh_is_dimension_of(rh_dimension dimension, rh_unit_kind kind)
{
    const rh_dimension own = rh_dimension_of(kind);
    return rh_same_dimension(dimension, own) && dimension.mass == own.mass && dimension.angle == own.angle;
}

double rh_energy_power(rh_dimension dimension)
{
    return (double)(dimension.energy - dimension.mass);
}

double rh_length_power(rh_dimension dimension)
{
    return (double)(dimension.length - 2 * dimension.mass);
}

bool rh_same_dimension(rh_dimension a, rh_dimension b)
{
    return rh_energy_power(a) == rh_energy_power(b) && rh_length_power(a) == rh_length_power(b);
}
