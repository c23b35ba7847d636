#include "compare/check/result_units.h"

#include "common/formula/unit_product.h"

#include <math.h>

/* Relative. Two spellings of one unit may round differently. */
static const double same_size_tolerance = 1e-12;

typedef enum { ENERGY, HEAT_CAPACITY, FRACTION, PURE_NUMBER, OF_OBSERVABLE, ANYTHING } unit_class;

/* A unit, and the column whose cell or title names it. */
typedef struct {
    rh_span text;
    rh_column_role role;
    bool is_in_header;
    rh_unit_product unit;
} named_unit;

typedef struct {
    const rh_results_table *table;
    size_t row;
    const rh_case *c;
    rh_quantity quantity;
    rh_error *error;
} result_row;

/* NULL unless it is an observable whose formulas show it. */
static const rh_dimension *known_dimension(const result_row *of)
{
    const bool has_list = of->quantity.kind == RH_OBSERVABLE && of->c->observable_dimensions;
    return has_list ? of->c->observable_dimensions[of->quantity.index] : NULL;
}

static unit_class class_of(const result_row *of)
{
    static const unit_class of_unit[] = {[RH_PURE_NUMBER] = PURE_NUMBER,
                                         [RH_SHARE] = FRACTION,
                                         [RH_IN_HARTREE] = ENERGY,
                                         [RH_IN_BOLTZMANNS] = HEAT_CAPACITY};
    const rh_built_in *row = rh_built_in_of(of->quantity.kind);
    if (row) return of_unit[row->unit];
    return known_dimension(of) ? OF_OBSERVABLE : ANYTHING;
}

static bool is_pure(rh_dimension dimension)
{
    return rh_same_dimension(dimension, (rh_dimension){0});
}

static bool fits(const result_row *of, const rh_unit_product *unit)
{
    if (unit->is_atomic) return true;
    const bool is_heat_capacity = unit->kelvin_power == -1 && is_pure(unit->dimension);
    switch (class_of(of)) {
    case ENERGY: return rh_is_dimension_of(unit->dimension, RH_UNIT_OF_ENERGY) && !unit->is_percent;
    case HEAT_CAPACITY: return is_heat_capacity;
    case FRACTION: return unit->is_percent && is_pure(unit->dimension);
    case OF_OBSERVABLE: return rh_same_dimension(unit->dimension, *known_dimension(of)) && !is_heat_capacity;
    case ANYTHING: return !is_heat_capacity;
    case PURE_NUMBER: break;
    }
    return false;
}

static const char *what_would_fit(const result_row *of)
{
    static const char *const words[] = {[ENERGY] = "an energy, in a unit such as eV, kJ/mol or cm-1",
                                        [HEAT_CAPACITY] = "in k_B, J/mol/K or cal/mol/K",
                                        [FRACTION] = "a pure number, or in %",
                                        [PURE_NUMBER] = "a pure number",
                                        [OF_OBSERVABLE] = "of another dimension by its formula",
                                        [ANYTHING] = "no heat capacity"};
    const rh_dimension *dimension = known_dimension(of);
    if (!dimension) return words[class_of(of)];
    if (is_pure(*dimension)) return "a pure number by its formula";
    if (rh_same_dimension(*dimension, rh_dimension_of(RH_UNIT_OF_ENERGY))) return words[ENERGY];
    if (rh_energy_power(*dimension) != 0) return words[OF_OBSERVABLE];
    if (rh_length_power(*dimension) == 1) return "a length, in a unit such as bohr or angstrom";
    return rh_length_power(*dimension) == 2 ? "a squared length, in a unit such as angstrom^2" : words[OF_OBSERVABLE];
}

#define REFUSE(of, role, ...)                                                                                          \
    rh_columns_refuse(&(of)->table->cells, (of)->row, (of)->table->column_of[role], (of)->error, __VA_ARGS__)

static rh_status read_unit(const result_row *of, named_unit *named)
{
    if (rh_unit_product_read(named->text, &named->unit)) return RH_OK;
    const char *const advice = "write it like eV, kJ/mol, angstrom^2, J/mol/K or %";
    if (!named->is_in_header)
        return REFUSE(of, named->role, "the unit '%.*s' is not known; %s", RH_SHOW(named->text), advice);
    const rh_columns *cells = &of->table->cells;
    return RH_FAIL(of->error, RH_BAD_INPUT, "%s:%zu:1: the header's unit '%.*s' is not known; %s", cells->path,
                   cells->header.line, RH_SHOW(named->text), advice);
}

static double size_of(const result_row *of, const named_unit *named)
{
    return rh_span_is_empty(named->text) ? 1 : named->unit.size * pow(of->c->beta, -named->unit.thermal_power);
}

/* One column may hold energies and populations, with the energies' unit in its title. */
static bool passes_over(const result_row *of, const named_unit *named)
{
    const unit_class class = class_of(of);
    const bool is_pure_number = class == OF_OBSERVABLE ? is_pure(*known_dimension(of)) : class != ENERGY;
    return named->is_in_header && is_pure_number && !named->unit.is_percent;
}

/* The first of `count` that is named; the others of the row must agree with it. The text of `chosen` may stay empty. */
static rh_status choose_unit(const result_row *of, named_unit *named, size_t count, named_unit *chosen)
{
    *chosen = (named_unit){.text = rh_span_of("")};
    for (named_unit *next = named; next < named + count; next++) {
        const bool has_chosen = !rh_span_is_empty(chosen->text);
        if (rh_span_is_empty(next->text) || (has_chosen && next->is_in_header)) continue;
        RH_TRY(read_unit(of, next));
        if (!fits(of, &next->unit) && passes_over(of, next)) continue;
        if (!fits(of, &next->unit))
            return REFUSE(of, next->role, "the %sunit '%.*s' cannot apply to %s, which is %s%s",
                          next->is_in_header ? "header's " : "", RH_SHOW(next->text), of->quantity.name,
                          what_would_fit(of), next->is_in_header ? "; give the row a unit of its own" : "");
        if (has_chosen && !(fabs(size_of(of, next) / size_of(of, chosen) - 1) <= same_size_tolerance))
            return REFUSE(of, next->role, "the row has two units, '%.*s' and '%.*s'", RH_SHOW(chosen->text),
                          RH_SHOW(next->text));
        if (!has_chosen) *chosen = *next;
    }
    return RH_OK;
}

static rh_status choose_for_column(const result_row *of, rh_column_role role, rh_span in_cell, rh_span of_name,
                                   named_unit *chosen)
{
    const rh_span in_column = rh_unit_text(rh_span_of(rh_results_text(of->table, of->row, RH_COLUMN_UNIT)));
    named_unit named[] = {{.text = in_cell, .role = role},
                          {.text = in_column, .role = RH_COLUMN_UNIT},
                          {.text = of_name, .role = RH_COLUMN_QUANTITY},
                          {.text = rh_results_header_unit(of->table, role), .role = role, .is_in_header = true}};
    return choose_unit(of, named, sizeof named / sizeof *named, chosen);
}

rh_status rh_result_units_find(const rh_results_table *table, size_t row, const rh_row_units *named, const rh_case *c,
                               rh_quantity quantity, rh_result_units *units, rh_error *error)
{
    const result_row of = {.table = table, .row = row, .c = c, .quantity = quantity, .error = error};
    named_unit value, ci95;
    RH_TRY(choose_for_column(&of, RH_COLUMN_VALUE, named->of_value, named->of_name, &value));
    RH_TRY(choose_for_column(&of, RH_COLUMN_CI95, named->of_ci95, named->of_name, &ci95));
    if (ci95.unit.is_percent && !value.unit.is_percent)
        return REFUSE(&of, RH_COLUMN_CI95, "a ci95 in %% may be relative or absolute; give it in the value's unit");
    /* Where only one of the two has a unit, it belongs to both. */
    if (rh_span_is_empty(ci95.text) || (ci95.is_in_header && !value.is_in_header && !rh_span_is_empty(value.text)))
        ci95 = value;
    if (rh_span_is_empty(value.text) && !ci95.is_in_header) value = ci95;
    *units = (rh_result_units){.value = size_of(&of, &value), .ci95 = size_of(&of, &ci95), .name = value.text};
    return RH_OK;
}
