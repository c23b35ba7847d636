#include "reference/convergence/interpolation.h"

#include "reference/convergence/lighter_masses.h"
#include "reference/convergence/line_method.h"
#include "reference/convergence/schedule.h"

#include <math.h>

/* By the method that gave `refined`. A grid is used again as it is, so that its own error largely cancels. */
static rh_status solve_likewise(const rh_ref_problem *other, rh_ref_goal goal, const rh_ref_refined *refined,
                                rh_ref_refined *second, rh_pool *pool, rh_error *error)
{
    goal.aim = fmax(goal.aim, goal.tolerance);
    const rh_ref_attempt attempt = {.problem = other, .survey = &refined->survey, .goal = goal};
    if (refined->solution.grid.is_extrapolated) return rh_ref_extrapolate_masses(&attempt, second, pool, error);
    if (refined->solution.grid.solver == RH_SOLVER_ELEMENTS)
        return rh_ref_refine_elements(&attempt, second, pool, error);
    rh_ref_grid_spec spec = refined->solution.spec;
    spec.improves_on_last = false; /* its errors are not wanted */
    return rh_ref_solve_on_grid(other, &refined->survey, &spec, rh_ref_greatest_cost(), &second->solution, pool, error);
}

rh_status rh_ref_measure_interpolation(const rh_ref_problem *problem, rh_ref_goal goal, const rh_ref_refined *refined,
                                       rh_reference_result *results, rh_error *error)
{
    const rh_case input = rh_case_with_interpolant(problem->input, RH_SECOND_OPINION);
    bool too_large = false;
    rh_pool pool = {0};
    rh_ref_problem other = *problem;
    other.input = &input;
    other.too_large = &too_large;
    rh_ref_refined second = {0};
    rh_status status = rh_ref_problem_open(&other, &pool) ? RH_OK : RH_OUT_OF_MEMORY(error);
    if (status == RH_OK) status = solve_likewise(&other, goal, refined, &second, &pool, error);
    const size_t count = problem->quantities.count;
    for (size_t i = 0; status == RH_OK && i < rh_ref_average_count(problem); i++)
        results[i / count].values[i % count].interpolation =
            fabs(second.solution.estimates[i].value - refined->solution.estimates[i].value);
    rh_ref_problem_close(&other);
    rh_pool_free(&pool);
    return status == RH_FAILED ? status : RH_OK;
}
