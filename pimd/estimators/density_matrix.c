/* The electronic density matrix with the nuclei traced out. Each of its numbers is the average of an operator:
 *
 *     Re <i| rho |j> = <(|i><j| + |j><i|) / 2>        Im <i| rho |j> = <(i |i><j| - i |j><i|) / 2> */
#include "pimd/estimators/table.h"
#include "pimd/plan/operators.h"

static void write_matrix(const rh_quantity *quantity, rh_operator_formulas *matrix)
{
    const rh_matrix_entry entry = rh_entry_of_index(quantity->index, matrix->c->levels);
    const double complex coherence = entry.is_imaginary ? CMPLX(0, 0.5) : CMPLX(0.5, 0);
    rh_operator_set(matrix, entry.row, entry.column, entry.row == entry.column ? 1 : coherence);
}

static void describe(rh_plan *plan, rh_channel *channel)
{
    const rh_matrix_entry entry = rh_entry_of_index(channel->quantity.index, plan->levels);
    channel->is_probability = entry.row == entry.column && plan->levels > 1; /* a lone level has all, for certain */
}

const rh_estimator density_matrix_estimator = {
    .kinds = RH_DENSITY_MATRIX, .matrix = write_matrix, .describe = describe};
