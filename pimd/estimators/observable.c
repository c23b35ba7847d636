/* A case's [observable]: <A> = Tr[A(q) rho]. */
#include "common/potential/evaluate.h"
#include "pimd/estimators/table.h"
#include "pimd/plan/operators.h"
#include "pimd/survey/couplings.h"

#include <math.h>

static void write_matrix(const rh_quantity *quantity, rh_operator_formulas *matrix)
{
    rh_operator_copy(matrix, &matrix->c->observables[quantity->index]);
}

static void describe(rh_plan *plan, rh_channel *channel)
{
    const size_t index = channel->quantity.index, levels = plan->levels;
    channel->is_piecewise = rh_matrix_is_piecewise(plan->c, &plan->c->observables[index]);
    rh_pool scratch = {0};
    double complex *matrix = RH_NEW(&scratch, double complex, levels *levels);
    rh_evaluator *evaluator = rh_evaluator_new(plan->c);
    if (!evaluator || !matrix) plan->pool.failed = true;
    for (size_t i = 0; i < plan->survey->well_count && matrix && evaluator; i++) {
        const rh_well *well = &plan->survey->wells[i];
        const bool is_finite = rh_evaluate_observable(evaluator, index, well->position, matrix);
        channel->in_wells[i] = is_finite ? creal(matrix[well->level * (levels + 1)]) : (double)NAN;
    }
    rh_evaluator_free(evaluator);
    rh_pool_free(&scratch);
}

const rh_estimator observable_estimator = {.kinds = RH_OBSERVABLE, .matrix = write_matrix, .describe = describe};
