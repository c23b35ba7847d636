/*     product = factor { [ * | / ] factor }
 *     factor  = ( product ) [ power ] | name [ power ] | power of ten
 *
 * What follows a / with only a space between stays below the line, as in J/mol K. */
#include "common/formula/unit_product.h"

#include "common/formula/token.h"
#include "common/text/keywords.h"

#include <math.h>

enum { MOST_BRACKETS = 4 };

typedef struct {
    rh_unit_product unit;
    double mole_power; /* a joule is read as one per mole, and counts 1 here, as the mole does */
    size_t names;
    bool has_atomic_name;
} product;

#define MOLAR(joules)                                                                                                  \
    {                                                                                                                  \
        .unit = {.size = (joules)*RH_KILOJOULE_PER_MOLE / 1000, .dimension.energy = 1}, .mole_power = 1                \
    }

/* Those that no formula knows. Here the case of the letters is ignored too, except in names of one letter. */
static const struct {
    const char *spellings[9];
    product is;
} others[] = {
    {{"J", "joule", "joules"}, MOLAR(1)},
    {{"kJ"}, MOLAR(1000)},
    {{"cal"}, MOLAR(RH_CALORIE)},
    {{"kcal"}, MOLAR(1000 * RH_CALORIE)},
    {{"mol", "mole"}, {.unit.size = 1, .mole_power = 1}},
    {{"molK", "Kmol"}, {.unit = {.size = RH_KELVIN, .dimension.energy = 1, .kelvin_power = 1}, .mole_power = 1}},
    {{"kB", "k_B", "R", "NkB", "Nk_B"}, {.unit = {.size = 1, .kelvin_power = -1}}},
    {{"kT", "kBT", "k_BT"}, {.unit = {.size = 1, .thermal_power = 1, .dimension.energy = 1}}},
    {{"A"}, {.unit = {.size = RH_ANGSTROM, .dimension.length = 1}}},
    {{"a0", "a_0"}, {.unit = {.size = 1, .dimension.length = 1}}},
    {{"%", "percent", "pct"}, {.unit = {.size = 0.01, .is_percent = true}}}};

static void multiply(product *total, const product *factor, double power)
{
    rh_unit_product *unit = &total->unit;
    unit->size *= pow(factor->unit.size, power);
    unit->thermal_power += power * factor->unit.thermal_power;
    unit->dimension = rh_dimension_times(unit->dimension, factor->unit.dimension, power);
    unit->kelvin_power += power * factor->unit.kelvin_power;
    unit->is_percent |= factor->unit.is_percent;
    total->mole_power += power * factor->mole_power;
    total->names += factor->names;
    total->has_atomic_name |= factor->has_atomic_name;
}

static bool find_other(rh_span name, product *found)
{
    for (size_t i = 0; i < sizeof others / sizeof *others; i++)
        for (const char *const *spelling = others[i].spellings; *spelling; spelling++)
            if (rh_span_length(name) == 1 ? rh_span_equals(name, *spelling) : rh_span_matches(name, *spelling)) {
                *found = others[i].is;
                return true;
            }
    return false;
}

static bool take_formula_unit(rh_span *rest, product *found)
{
    rh_unit unit;
    if (!rh_unit_read(rest, &unit)) return false;
    *found = (product){
        .unit = {.size = unit.size, .dimension = rh_dimension_of(unit.kind), .kelvin_power = unit.size == RH_KELVIN},
        .has_atomic_name = unit.kind == RH_UNIT_OF_ANYTHING};
    return true;
}

/* A digit at the end of a name is left for the power. */
static bool take_name(rh_span *rest, product *found)
{
    rh_span after = *rest, name = rh_token_take(&after).text;
    if (!find_other(name, found)) {
        if (take_formula_unit(rest, found)) return true;
        if (rh_span_length(name) < 2 || !rh_is_digit(*--name.end)) return false;
        rh_span unread = name;
        if (!find_other(name, found) && !(take_formula_unit(&unread, found) && rh_span_is_empty(unread))) return false;
    }
    rest->start = name.end;
    return true;
}

/* ^2, **-1, ^(1/2), ², or a number that touches the name. 1 if there is none, and NAN for a mistake. */
static double take_power(rh_span *rest)
{
    rh_span after = *rest;
    rh_token token = rh_token_take(&after);
    const bool has_sign = token.kind == RH_TOKEN_POWER;
    if (!has_sign && token.text.start != rest->start) return 1;
    if (has_sign) token = rh_token_take(&after);
    const bool has_bracket = has_sign && token.kind == RH_TOKEN_OPEN;
    if (has_bracket) token = rh_token_take(&after);
    const bool is_negative = token.kind == RH_TOKEN_MINUS;
    if (is_negative) token = rh_token_take(&after);
    if (token.kind != RH_TOKEN_NUMBER && token.kind != RH_TOKEN_SUPERSCRIPT) return has_sign ? (double)NAN : 1;
    if (has_bracket && rh_span_take(&after, "/")) token.value /= rh_token_take(&after).value;
    if (has_bracket && rh_token_take(&after).kind != RH_TOKEN_CLOSE) return NAN;
    *rest = after;
    return is_negative ? -token.value : token.value;
}

static bool take_product(rh_span *rest, size_t depth, product *total);

static bool take_factor(rh_span *rest, size_t depth, product *factor)
{
    rh_span_take_spaces(rest);
    if (take_name(rest, factor)) {
        factor->names = 1;
        return true;
    }
    const rh_token token = rh_token_take(rest);
    if (token.kind == RH_TOKEN_OPEN)
        return depth < MOST_BRACKETS && take_product(rest, depth + 1, factor) &&
               rh_token_take(rest).kind == RH_TOKEN_CLOSE;
    *factor = (product){.unit.size = token.value};
    return token.kind == RH_TOKEN_NUMBER && token.value > 0 && log10(token.value) == round(log10(token.value));
}

static bool take_product(rh_span *rest, size_t depth, product *total)
{
    *total = (product){.unit.size = 1};
    for (double side = 1;;) {
        product factor;
        if (!take_factor(rest, depth, &factor)) return false;
        multiply(total, &factor, side * take_power(rest));
        rh_span after = *rest;
        const rh_token_kind joint = rh_token_take(&after).kind;
        if (joint == RH_TOKEN_END || joint == RH_TOKEN_CLOSE) return true;
        const bool is_mole = factor.mole_power != 0; /* nobody means (J/mol) K by J/mol*K or J/mol-K */
        if (joint == RH_TOKEN_DIVIDE) side = -1;
        if (joint == RH_TOKEN_TIMES && !is_mole) side = 1;
        const bool is_dot = is_mole && (joint == RH_TOKEN_MINUS || *rest->start == '.');
        if (joint == RH_TOKEN_DIVIDE || joint == RH_TOKEN_TIMES || is_dot) *rest = after;
    }
}

bool rh_unit_product_read(rh_span text, rh_unit_product *unit)
{
    static const char *const atomic[] = {"au",   "a.u.",          "a.u",      "atomic units", "1",
                                         "none", "dimensionless", "unitless", "fraction",     NULL};
    text = rh_span_trim(text);
    *unit = (rh_unit_product){.size = 1, .is_atomic = true};
    if (rh_is_keyword(text, atomic)) return true;
    product total;
    if (!take_product(&text, 0, &total) || !rh_span_is_empty(text)) return false;
    *unit = total.unit;
    unit->is_atomic = total.has_atomic_name && total.names == 1 && unit->size == 1;
    return total.names > 0 && total.mole_power == 0 && isnormal(unit->size);
}
