#include "compare/check/external_curve.h"

#include "common/base/list.h"
#include "compare/check/curve_numbers.h"
#include "compare/check/curve_terms.h"
#include "compare/check/row_owners.h"
#include "compare/words/words.h"

#include <math.h>

/* Of beta. An imaginary time is moved to beta or to a bead if its digits allow that, but no further than this. */
static const double farthest_move = 1e-3;

typedef struct {
    rh_curve_table table;
    const rh_curve_number *numbers[RH_CURVE_COLUMNS];
    rh_pool *pool;
    rh_error *error;
} curve_file;

typedef RH_LIST(size_t) row_list;

#define REFUSE(file, row, role, ...)                                                                                   \
    rh_columns_refuse(&(file)->table.rows.cells, (row), (file)->table.column_of[role], (file)->error, __VA_ARGS__)

static double size_of_unit(const rh_curve_number *number, double beta)
{
    return number->unit.size * pow(beta, -number->unit.thermal_power);
}

static rh_status read_time(const curve_file *file, size_t row, const rh_check *check, double *time)
{
    const rh_curve_number *given = &file->numbers[RH_CURVE_TIME][row];
    const double beta = check->task.c->beta, unit = size_of_unit(given, beta);
    *time = fabs(given->value) * unit;
    if (check->request.correlation->kind != RH_IMAGINARY) return RH_OK;
    const size_t beads = check->request.settings.beads;
    const double slack = fmax(fmin(given->rounding * unit, farthest_move * beta), RH_TYPING_SLACK * beta);
    const double spacing = beads ? beta / (double)beads : 0;
    const double placed = fmin(beads ? spacing * round(*time / spacing) : *time, beta);
    if (*time > beta + slack)
        return REFUSE(file, row, RH_CURVE_TIME, "an imaginary time is at most beta, which is %.10g in this unit",
                      beta / unit);
    if (fabs(placed - *time) > slack)
        return REFUSE(file, row, RH_CURVE_TIME,
                      "a ring of %zu beads has imaginary times only at multiples of beta / %zu, which is %.10g in this "
                      "unit",
                      beads, beads, spacing / unit);
    *time = placed;
    return RH_OK;
}

/* False if the formulas of an operator do not show it. */
static bool find_dimension(const rh_check *check, rh_dimension *dimension)
{
    const rh_dimension *const *known = check->task.c->observable_dimensions;
    const rh_quantity *operators = check->request.correlation->of;
    *dimension = (rh_dimension){0};
    for (const rh_quantity *quantity = operators; quantity < operators + 2; quantity++) {
        if (quantity->kind != RH_OBSERVABLE) continue;
        if (!known || !known[quantity->index]) return false;
        *dimension = rh_dimension_times(*dimension, *known[quantity->index], 1);
    }
    return true;
}

/* A column without a unit has that of the values. */
static rh_status find_unit(const curve_file *file, size_t row, rh_curve_column role, const rh_check *check,
                           double *size)
{
    const rh_curve_number *value = &file->numbers[RH_CURVE_VALUE][row], *own = &file->numbers[role][row];
    const rh_curve_number *given = rh_span_is_empty(own->unit_name) ? value : own;
    *size = size_of_unit(given, check->task.c->beta);
    if (given->unit.is_atomic) return RH_OK;
    if (rh_span_is_empty(value->unit_name) && value->value != 0)
        return REFUSE(file, row, role, "this column is in %.*s, but the values have no unit; give them theirs",
                      RH_SHOW(given->unit_name));
    if (given->unit.is_percent != value->unit.is_percent)
        return REFUSE(file, row, role, "a %% here may be relative or absolute; use the unit of the values");
    rh_dimension dimension;
    if (!find_dimension(check, &dimension) || rh_same_dimension(given->unit.dimension, dimension)) return RH_OK;
    const rh_quantity *operators = check->request.correlation->of;
    return REFUSE(file, row, role, "the unit '%.*s' is not that of %s times %s", RH_SHOW(given->unit_name),
                  operators[0].name, operators[1].name);
}

static rh_status read_point(const curve_file *file, size_t row, rh_curve_column part, const rh_check *check,
                            rh_error_budget *point)
{
    const rh_curve_number *given = &file->numbers[part][row], *intervals = file->numbers[RH_CURVE_CI95];
    double unit = 1, unit_of_interval = 1;
    RH_TRY(find_unit(file, row, part, check, &unit));
    if (intervals) RH_TRY(find_unit(file, row, RH_CURVE_CI95, check, &unit_of_interval));
    *point = (rh_error_budget){
        .beads = check->request.settings.beads,
        .sampled = {.value = given->value * unit, .ci95 = intervals ? intervals[row].value * unit_of_interval : 0},
        .rounding = given->rounding * unit,
        .line = file->table.rows.cells.rows[row].line,
        .degrees_of_freedom = RH_ASSUMED_DEGREES_OF_FREEDOM};
    return RH_OK;
}

static rh_time_unit unit_of_time(const curve_file *file, size_t row, double beta)
{
    const rh_curve_number *time = &file->numbers[RH_CURVE_TIME][row];
    if (time->unit.is_atomic) return (rh_time_unit){.size = 1};
    return (rh_time_unit){.name = rh_words(file->pool, "%.*s", RH_SHOW(time->unit_name)),
                          .size = size_of_unit(time, beta)};
}

static rh_status take_rows(const curve_file *file, row_list rows, rh_check *check, rh_solvers *solvers)
{
    double *times = RH_NEW(file->pool, double, rows.count);
    if (!times) return RH_OUT_OF_MEMORY(file->error);
    for (size_t i = 0; i < rows.count; i++)
        RH_TRY(read_time(file, rows.items[i], check, &times[i]));
    RH_TRY(rh_check_open_curve(check, (rh_times){.items = times, .count = rows.count}, solvers, file->error));
    rh_curve_budget *curve = check->curve;
    curve->is_approximate = check->request.is_approximate;
    curve->points.count = 0;
    const rh_curve_column last_part = file->numbers[RH_CURVE_IMAG] ? RH_CURVE_IMAG : RH_CURVE_VALUE;
    for (rh_curve_column part = RH_CURVE_VALUE; part <= last_part; part++)
        for (size_t i = 0; i < rows.count; i++) {
            rh_error_budget *point = &curve->points.items[curve->points.count++];
            RH_TRY(read_point(file, rows.items[i], part, check, point));
            curve->has_intervals |= point->sampled.ci95 > 0;
        }
    check->origin.time_unit = unit_of_time(file, rows.items[curve->order[rows.count - 1]], check->task.c->beta);
    return RH_OK;
}

static rh_status check_row(const curve_file *file, size_t row)
{
    const rh_results_table *table = &file->table.rows;
    const rh_columns *cells = &table->cells;
    if (cells->header.count && cells->rows[row].count > cells->header.count)
        return rh_columns_refuse(cells, row, cells->header.count, file->error,
                                 "this row has more cells than the header; name each column");
    if (rh_results_have(table, RH_COLUMN_CASE) && !*rh_results_text(table, row, RH_COLUMN_CASE))
        return rh_columns_refuse(cells, row, table->column_of[RH_COLUMN_CASE], file->error, "the row names no case");
    return RH_OK;
}

/* `left_out` counts the rows that are for none of them. */
static rh_status share_rows(const curve_file *file, const rh_check_list *checks, row_list *rows_of, size_t *left_out)
{
    const rh_results_table *table = &file->table.rows;
    bool *owns = RH_NEW(file->pool, bool, checks->count);
    for (size_t row = 0; owns && row < table->cells.row_count; row++) {
        const char *why_not = NULL;
        RH_TRY(check_row(file, row));
        RH_TRY(rh_row_find_owners(table, row, checks, owns, &why_not, file->pool, file->error));
        *left_out += why_not != NULL;
        for (size_t i = 0; i < checks->count; i++)
            if (owns[i] && !RH_APPEND(file->pool, &rows_of[i], row)) return RH_OUT_OF_MEMORY(file->error);
    }
    return owns ? RH_OK : RH_OUT_OF_MEMORY(file->error);
}

rh_status rh_checks_read_curves(rh_check_list *checks, const char *path, rh_solvers *solvers, rh_error *error)
{
    curve_file file = {.pool = &solvers->pool, .error = error};
    RH_TRY(rh_curve_table_read(&file.table, path, solvers->context, file.pool, error));
    RH_TRY(rh_rows_tell_temperatures(&file.table.rows, checks, error));
    row_list *rows_of = RH_NEW(file.pool, row_list, checks->count);
    if (!rows_of) return RH_OUT_OF_MEMORY(error);
    size_t left_out = 0;
    RH_TRY(share_rows(&file, checks, rows_of, &left_out));
    for (rh_curve_column role = 0; role < RH_CURVE_COLUMNS; role++)
        RH_TRY(rh_curve_numbers_read(&file.table, role, file.pool, &file.numbers[role], error));
    for (size_t i = 0; i < checks->count; i++) {
        rh_check *check = &checks->items[i];
        check->task.quantities.count = 0;
        if (rows_of[i].count)
            RH_TRY(take_rows(&file, rows_of[i], check, solvers));
        else
            check->refusal = rh_words(file.pool, "there is no row for the case %s at β = %.10g", check->task.c->name,
                                      check->task.c->beta);
        check->origin.left_out = left_out;
    }
    return RH_OK;
}
