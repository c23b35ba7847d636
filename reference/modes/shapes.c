#include "reference/modes/shapes.h"

#include "common/potential/interpreter.h"

#include <cblas.h>
#include <math.h>

static const double rounding = 1e-14; /* of the greatest value */

static double point_of(const rh_ref_axis *axis, size_t place)
{
    return axis->lower + ((double)place + 0.5) * (axis->upper - axis->lower) / (double)axis->count;
}

static rh_status tabulate(const rh_ref_shapes *shapes, rh_node_id node, size_t count, double *values, rh_pool *scratch,
                          rh_error *error)
{
    const rh_ref_model *model = shapes->model;
    const rh_case *input = model->input;
    rh_interpreter *program = rh_interpreter_new(&model->graph, input->curves, &node, 1, scratch);
    double *point = RH_NEW(scratch, double, input->dimension);
    if (!program || !point) return RH_OUT_OF_MEMORY(error);
    for (size_t i = 0; i < count; i++) {
        for (size_t grid = 0, rest = i; grid < model->grid_count; rest /= shapes->axes[grid++].count)
            point[model->grid_axes[grid]] = point_of(&shapes->axes[grid], rest % shapes->axes[grid].count);
        if (!rh_interpreter_run(program, point))
            return RH_FAIL(error, RH_BAD_INPUT,
                           "%s: a formula is not finite near %s = %g; beside baths or many modes it must be finite on "
                           "the whole grid, which a `box` can limit",
                           input->path, input->coordinates[model->grid_axes[0]].name, point[model->grid_axes[0]]);
        values[i] = rh_interpreter_output(program, 0);
    }
    return RH_OK;
}

/* Gaussian elimination with full pivoting takes off one product at a time, until only rounding is left. */
static void separate(rh_ref_shapes *shapes, size_t rows, size_t columns, double *values, double *column, double *row,
                     rh_ref_shape_table *table)
{
    for (; table->count < columns; table->count++) {
        const size_t pivot = cblas_idamax((int)(rows * columns), values, 1);
        if (table->count == 0) table->greatest = fabs(values[pivot]);
        if (fabs(values[pivot]) <= rounding * table->greatest) return;
        memcpy(column, values + pivot / rows * rows, rows * sizeof *column);
        for (size_t j = 0; j < columns; j++)
            row[j] = values[j * rows + pivot % rows] / column[pivot % rows];
        for (size_t j = 0; j < columns; j++)
            cblas_daxpy((int)rows, -row[j], column, 1, values + j * rows, 1);
        (void)RH_APPEND(shapes->pool, &shapes->factors[0], rh_ref_diagonal_factor(column, rows, shapes->pool));
        if (shapes->model->grid_count > 1)
            (void)RH_APPEND(shapes->pool, &shapes->factors[1], rh_ref_diagonal_factor(row, columns, shapes->pool));
    }
}

rh_status rh_ref_shape_of(rh_ref_shapes *shapes, rh_node_id node, rh_ref_shape_table *table, rh_error *error)
{
    *table = (rh_ref_shape_table){.node = node, .first = shapes->factors[0].count, .greatest = 1};
    if (node == RH_ONE) return RH_OK;
    for (size_t i = 0; i < shapes->tables.count; i++)
        if (shapes->tables.items[i].node == node) {
            *table = shapes->tables.items[i];
            return RH_OK;
        }
    const size_t rows = shapes->axes[0].count, columns = shapes->model->grid_count > 1 ? shapes->axes[1].count : 1;
    rh_pool scratch = {0};
    double *values = RH_NEW(&scratch, double, rows *columns + rows + columns);
    const rh_status status =
        values ? tabulate(shapes, node, rows * columns, values, &scratch, error) : (rh_status)RH_OUT_OF_MEMORY(error);
    if (status == RH_OK)
        separate(shapes, rows, columns, values, values + rows * columns, values + rows * columns + rows, table);
    rh_pool_free(&scratch);
    RH_TRY(status);
    return RH_APPEND(shapes->pool, &shapes->tables, *table) && !shapes->pool->failed ? RH_OK : RH_OUT_OF_MEMORY(error);
}
