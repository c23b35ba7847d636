#include "compare/check/curve_numbers.h"

#include <math.h>

static const char *const units_of_time[] = {"fs",         "ps",          "femtosecond", "femtoseconds",
                                            "picosecond", "picoseconds", NULL};

#define REFUSE(table, row, role, error, ...)                                                                           \
    rh_columns_refuse(&(table)->rows.cells, (row), (table)->column_of[role], (error), __VA_ARGS__)

static bool read_unit(rh_span name, rh_curve_column role, rh_unit_product *unit)
{
    *unit = (rh_unit_product){.size = 1, .is_atomic = true};
    if (rh_span_is_empty(name)) return true;
    if (role != RH_CURVE_TIME) return rh_unit_product_read(name, unit);
    if (rh_span_matches(name, "beta") || rh_span_equals(name, "β")) {
        *unit = (rh_unit_product){.size = 1, .thermal_power = -1};
        return true;
    }
    return rh_unit_product_read(name, unit) &&
           (unit->is_atomic || rh_same_dimension(unit->dimension, rh_dimension_of(RH_UNIT_OF_TIME)));
}

static rh_status read_number(const rh_curve_table *table, size_t row, rh_curve_column role, rh_curve_number *number,
                             size_t *digits, rh_error *error)
{
    const rh_columns *cells = &table->rows.cells;
    rh_given_number given;
    RH_TRY(rh_given_number_read(cells, row, table->column_of[role], &given, error));
    *number = (rh_curve_number){.value = given.value, .rounding = given.rounding, .unit_name = given.unit};
    *digits = given.digits;
    if (role == RH_CURVE_TIME && rh_span_is_empty(given.unit))
        number->unit_name = table->unit_after_time[cells->rows[row].line];
    if (rh_span_is_empty(number->unit_name)) number->unit_name = table->unit_of[role];
    if (!read_unit(number->unit_name, role, &number->unit))
        return REFUSE(table, row, role, error, "'%.*s' is not known as a unit of %s", RH_SHOW(number->unit_name),
                      role == RH_CURVE_TIME ? "time; use fs, ps, au or beta" : "a value; write it like angstrom^2");
    if (given.value >= 0) return RH_OK;
    if (role == RH_CURVE_TIME) return REFUSE(table, row, role, error, "the time is negative; times count from 0");
    return role == RH_CURVE_CI95 ? REFUSE(table, row, role, error, "ci95 is a half-width, and cannot be negative")
                                 : RH_OK;
}

/* A bare number is in atomic units, unless the file gives reason to doubt that. */
static rh_status check_bare_numbers(const rh_curve_table *table, rh_curve_column role, const rh_curve_number *numbers,
                                    rh_error *error)
{
    const rh_columns *cells = &table->rows.cells;
    size_t bare = SIZE_MAX, named = SIZE_MAX, line = 0;
    for (size_t row = cells->row_count; row-- > 0;) {
        if (!rh_span_is_empty(numbers[row].unit_name))
            named = row;
        else if (numbers[row].value != 0)
            bare = row;
    }
    if (bare == SIZE_MAX) return RH_OK;
    if (named != SIZE_MAX)
        return REFUSE(table, bare, role, error,
                      "this number has no unit, but that on line %zu has; give it in every row, or in the header",
                      cells->rows[named].line);
    const char *word = role == RH_CURVE_TIME ? rh_word_above_curve(table, units_of_time, &line) : NULL;
    if (!word) return RH_OK;
    return RH_FAIL(error, RH_BAD_INPUT,
                   "%s:%zu:1: this line speaks of %s, but the times have no unit; name their column 'time (%cs)', or "
                   "'time (au)' for atomic units",
                   cells->path, line, word, *word);
}

/* A program writes a fixed number of decimals or of digits, and a spreadsheet then drops the zeros at the end. So "0.5"
 * among numbers like "0.4871" is as precise as they are. */
static void restore_zeros(rh_curve_number *numbers, size_t count, size_t most_digits)
{
    double finest = INFINITY;
    for (size_t row = 0; row < count; row++)
        finest = fmin(finest, numbers[row].rounding);
    for (rh_curve_number *number = numbers; number < numbers + count; number++) {
        const double last_digit = pow(10, floor(log10(fabs(number->value))) + 1 - (double)most_digits);
        number->rounding = fmin(number->rounding, fmax(finest, last_digit / 2));
    }
}

rh_status rh_curve_numbers_read(const rh_curve_table *table, rh_curve_column role, rh_pool *pool,
                                const rh_curve_number **numbers, rh_error *error)
{
    *numbers = NULL;
    if (table->column_of[role] == SIZE_MAX) return RH_OK;
    const size_t count = table->rows.cells.row_count;
    rh_curve_number *read = RH_NEW(pool, rh_curve_number, count);
    if (!read) return RH_OUT_OF_MEMORY(error);
    size_t most_digits = 0;
    for (size_t row = 0, digits = 0; row < count; row++) {
        RH_TRY(read_number(table, row, role, &read[row], &digits, error));
        if (digits > most_digits) most_digits = digits;
    }
    restore_zeros(read, count, most_digits);
    *numbers = read;
    return check_bare_numbers(table, role, read, error);
}
