/* The solution on one grid: the stages from the grid to the tails, run once. */
#ifndef RH_REFERENCE_CONVERGENCE_SOLUTION_H
#define RH_REFERENCE_CONVERGENCE_SOLUTION_H

#include "reference/observables/estimator.h"
#include "reference/problem/result.h"
#include "reference/tails/tails.h"

typedef struct {
    rh_ref_grid_spec spec;
    rh_ref_estimate *estimates; /* the averages, as [temperature][quantity], and then the eigenvalues */
    rh_ref_tails tails;
    double residual, flops; /* of its eigenstates */
    rh_reference_grid grid;
    size_t sets; /* of elements: so many were solved at every temperature */
} rh_ref_solution;

static inline size_t rh_ref_average_count(const rh_ref_problem *problem)
{
    return problem->temperatures.count * problem->quantities.count;
}

static inline size_t rh_ref_estimate_count(const rh_ref_problem *problem)
{
    return rh_ref_average_count(problem) + problem->settings.eigenvalues;
}

/* What the estimate of that number is of. NULL for an eigenvalue. */
static inline const rh_quantity *rh_ref_quantity_at(const rh_ref_problem *problem, size_t index)
{
    return index < rh_ref_average_count(problem) ? &problem->quantities.items[index % problem->quantities.count] : NULL;
}

/* The solution lives in `pool`, and is small. Fails as its stages do: for its cost if *problem->too_large is then set.
 */
rh_status rh_ref_solve_on_grid(const rh_ref_problem *problem, const rh_ref_survey *survey, const rh_ref_grid_spec *spec,
                               rh_ref_cost limit, rh_ref_solution *solution, rh_pool *pool, rh_error *error);

#endif
