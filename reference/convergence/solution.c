#include "reference/convergence/solution.h"

#include "reference/convergence/diagonalised.h"
#include "reference/observables/estimator_table.h"
#include "reference/tails/far.h"
#include "reference/tails/narrow.h"

#include <math.h>

/* An eigenvalue that the grid is too small to have is infinite. */
static void estimate_eigenvalues(const rh_ref_operator *op, const rh_ref_spectrum *spectrum, rh_ref_estimate *estimates)
{
    for (size_t i = 0; i < op->problem->settings.eigenvalues; i++) {
        const double energy =
            i < rh_ref_state_count(spectrum) ? rh_ref_operator_energy(op, spectrum->values[i]) : HUGE_VAL;
        estimates[i] = (rh_ref_estimate){.value = op->grid->energy_origin + energy,
                                         .sensitivity = fabs(energy),
                                         .rounding = 2 * rh_ref_operator_rounding(op)};
    }
}

/* Only on a grid that may be the final one. */
static rh_status add_unseen(const rh_ref_ensemble *ensemble, const rh_ref_grid_spec *spec, rh_ref_estimate *estimates,
                            rh_pool *pool, rh_error *error)
{
    const rh_ref_problem *problem = ensemble->problem;
    double *weights = RH_NEW(pool, double, ensemble->point_count);
    if (!weights) return RH_OUT_OF_MEMORY(error);
    for (size_t point = 0; point < ensemble->point_count; point++)
        weights[point] = fabs(rh_ref_density_at(ensemble, point));
    for (size_t i = 0; i < problem->quantities.count && spec->improves_on_last; i++) {
        const rh_quantity *quantity = &problem->quantities.items[i];
        if (quantity->kind != RH_OBSERVABLE) continue;
        const rh_ref_narrow_search search = {.problem = problem,
                                             .grid = ensemble->grid,
                                             .observable = quantity->index,
                                             .weights = weights,
                                             .scale = estimates[i].sensitivity,
                                             .efolds = spec->efolds};
        double narrow, far;
        if (!rh_ref_measure_narrow(&search, &narrow) ||
            !rh_ref_measure_far(ensemble, quantity->index, &estimates[i], &far))
            return RH_OUT_OF_MEMORY(error);
        estimates[i].unseen = RH_REF_NARROW_SAFETY * narrow + far;
    }
    return RH_OK;
}

static rh_status average_at(const rh_ref_diagonalised *made, const rh_ref_grid_spec *spec, double beta,
                            rh_ref_estimate *estimates, rh_error *error)
{
    rh_pool pool = {0};
    rh_ref_ensemble ensemble;
    rh_status status = rh_ref_ensemble_make(&made->op, &made->spectrum, beta, &ensemble, &pool, error);
    if (status == RH_OK) status = rh_ref_estimate_all(&ensemble, estimates, error);
    if (status == RH_OK) status = add_unseen(&ensemble, spec, estimates, &pool, error);
    rh_pool_free(&pool);
    return status;
}

static rh_status measure(const rh_ref_problem *problem, const rh_ref_diagonalised *made, const rh_ref_survey *survey,
                         const rh_ref_grid_spec *spec, rh_ref_solution *solution, rh_pool *pool, rh_error *error)
{
    *solution = (rh_ref_solution){.spec = *spec,
                                  .estimates = RH_NEW(pool, rh_ref_estimate, rh_ref_estimate_count(problem)),
                                  .residual = made->spectrum.residual,
                                  .flops = made->spectrum.flops,
                                  .grid = rh_ref_describe_grid(made, spec)};
    if (pool->failed) return RH_OUT_OF_MEMORY(error);
    for (size_t i = 0; i < problem->temperatures.count; i++)
        RH_TRY(average_at(made, spec, problem->temperatures.betas[i],
                          solution->estimates + i * problem->quantities.count, error));
    estimate_eigenvalues(&made->op, &made->spectrum, solution->estimates + rh_ref_average_count(problem));
    if (!rh_ref_tails_measure(&made->op, &made->spectrum, survey, spec, &solution->tails, pool))
        return RH_OUT_OF_MEMORY(error);
    return RH_OK;
}

rh_status rh_ref_solve_on_grid(const rh_ref_problem *problem, const rh_ref_survey *survey, const rh_ref_grid_spec *spec,
                               rh_ref_cost limit, rh_ref_solution *solution, rh_pool *pool, rh_error *error)
{
    const double start = rh_seconds();
    rh_ref_diagonalised made;
    rh_status status = rh_ref_diagonalise(problem, spec, limit, &made, error);
    if (status == RH_OK) status = measure(problem, &made, survey, spec, solution, pool, error);
    rh_ref_diagonalised_free(&made);
    solution->grid.seconds = rh_seconds() - start;
    return status;
}
