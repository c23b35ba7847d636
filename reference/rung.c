/* Runs the stages from the grid to the traces, once. */
#include "reference/rung.h"

#include <math.h>
#include <omp.h>

enum { LEAST_SHARED = 1000 }; /* grid functions; with fewer, threads only wait for each other */

size_t rh_ref_average_count(const rh_ref_problem *problem)
{
    return problem->temperatures.count * problem->quantities.count;
}

size_t rh_ref_estimate_count(const rh_ref_problem *problem)
{
    return rh_ref_average_count(problem) + problem->settings.eigenvalues;
}

static void estimate_eigenvalues(const rh_ref_operator *op, const rh_ref_spectrum *spectrum, rh_ref_estimate *estimates)
{
    for (size_t i = 0; i < op->problem->settings.eigenvalues; i++) {
        const double energy =
            i < spectrum->vectors.columns ? rh_ref_operator_energy(op, spectrum->values[i]) : HUGE_VAL;
        estimates[i] = (rh_ref_estimate){
            .value = op->grid->bottom + energy, .swing = fabs(energy), .rounding = 2 * rh_ref_energy_rounding(op)};
    }
}

static rh_status measure(const rh_ref_operator *op, const rh_ref_spectrum *spectrum, rh_ref_rung *rung, rh_pool *pool,
                         rh_error *error)
{
    const rh_ref_problem *problem = op->problem;
    const size_t density_size = problem->levels * rung->plan.count[problem->settings.density_coordinate];
    rung->estimates = RH_NEW(pool, rh_ref_estimate, rh_ref_estimate_count(problem));
    rung->density = problem->settings.density ? RH_NEW(pool, double, problem->temperatures.count *density_size) : NULL;
    if (pool->failed) return RH_OUT_OF_MEMORY(error);
    for (size_t t = 0; t < problem->temperatures.count; t++)
        RH_TRY(rh_ref_traces(op, spectrum, problem->temperatures.betas[t],
                             rung->estimates + t * problem->quantities.count,
                             rung->density ? rung->density + t * density_size : NULL, error));
    estimate_eigenvalues(op, spectrum, rung->estimates + rh_ref_average_count(problem));
    rung->residual = spectrum->residual;
    rung->flops = spectrum->flops;
    rung->grid =
        (rh_reference_grid){.functions = op->size, .states = spectrum->vectors.columns, .solver = spectrum->solver};
    for (size_t j = 0; j < problem->dimension; j++) {
        rung->grid.points[j] = rung->plan.count[j];
        rung->grid.lower[j] = rung->plan.lower[j];
        rung->grid.upper[j] = rung->plan.upper[j];
    }
    return RH_OK;
}

rh_status rh_ref_rung_solve(const rh_ref_problem *problem, const rh_ref_survey *survey, rh_ref_budget budget,
                            rh_ref_rung *rung, rh_pool *pool, rh_error *error)
{
    const double start = rh_seconds();
    rh_pool scratch = {0};
    rh_ref_grid grid;
    rh_ref_operator op;
    rh_ref_spectrum spectrum;
    rh_status status = rh_ref_grid_make(problem, &rung->plan, budget, &grid, &scratch, error);
    if (status == RH_OK) {
        const bool is_shared = grid.point_count * problem->levels >= LEAST_SHARED;
        omp_set_num_threads(is_shared ? problem->threads : 1);
        status = rh_ref_operator_make(problem, &grid, budget, &op, &scratch, error);
    }
    if (status == RH_OK) status = rh_ref_spectrum_find(&op, &rung->plan, budget, &spectrum, &scratch, error);
    omp_set_num_threads(1);
    if (status == RH_OK) status = measure(&op, &spectrum, rung, pool, error);
    if (status == RH_OK) status = rh_ref_tails_measure(&op, &spectrum, survey, &rung->plan, &rung->tails, pool, error);
    rh_pool_free(&scratch);
    rung->grid.seconds = rh_seconds() - start;
    return status;
}
