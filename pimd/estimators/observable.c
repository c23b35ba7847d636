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

/* Gershgorin's bound on how far the eigenvalues of a matrix lie apart. */
static double range_of(const double complex *matrix, size_t levels)
{
    double lowest = (double)INFINITY, highest = -(double)INFINITY;
    for (size_t i = 0; i < levels; i++) {
        double radius = 0;
        for (size_t j = 0; j < levels; j++)
            radius += j == i ? 0 : cabs(matrix[i * levels + j]);
        lowest = fmin(lowest, creal(matrix[i * (levels + 1)]) - radius);
        highest = fmax(highest, creal(matrix[i * (levels + 1)]) + radius);
    }
    return highest - lowest;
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
        if (i == 0 && is_finite && plan->system->nuclei == 0) channel->range = range_of(matrix, levels);
    }
    rh_evaluator_free(evaluator);
    rh_pool_free(&scratch);
}

const rh_estimator observable_estimator = {.kinds = RH_OBSERVABLE, .matrix = write_matrix, .describe = describe};
