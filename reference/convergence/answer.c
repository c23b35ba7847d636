#include "reference/convergence/answer.h"

#include "reference/convergence/box_effect.h"
#include "reference/convergence/choice.h"
#include "reference/convergence/delivery.h"
#include "reference/convergence/density.h"
#include "reference/convergence/interpolation.h"
#include "reference/convergence/schedule.h"
#include "reference/problem/messages.h"

#include <math.h>

/* The error of a grid that the user chose is its distance from the converged one. */
static rh_status move_to_users_grid(const rh_ref_problem *problem, rh_ref_refined *refined, rh_pool *pool,
                                    rh_error *error)
{
    const rh_ref_grid_spec spec = rh_ref_users_grid(problem, &refined->solution.spec);
    rh_ref_solution users;
    RH_TRY(rh_ref_solve_on_grid(problem, &refined->survey, &spec, rh_ref_greatest_cost(), &users, pool, error));
    double *errors = RH_NEW(pool, double, rh_ref_estimate_count(problem));
    if (!errors) return RH_OUT_OF_MEMORY(error);
    for (size_t i = 0; i < rh_ref_estimate_count(problem); i++)
        errors[i] = refined->errors[i] + fabs(users.estimates[i].value - refined->solution.estimates[i].value);
    refined->errors = errors;
    refined->solution = users;
    return RH_OK;
}

static rh_status solve(rh_ref_watcher *watcher, rh_pool *pool, rh_error *error)
{
    const rh_ref_problem *problem = watcher->problem;
    const rh_ref_goal goal = watcher->goal;
    rh_ref_refined refined;
    RH_TRY(rh_ref_converge(&(rh_ref_attempt){.problem = problem, .goal = goal, .watcher = watcher}, &refined, pool,
                           error));
    if (RH_REF_WALL_LEVERAGE * refined.undefined_weight > goal.tolerance)
        rh_ref_warn_of_undefined(problem, refined.undefined_weight);
    RH_TRY(rh_ref_add_box_effect(problem, goal, &refined, error));
    const rh_ref_refined converged = refined;
    if (problem->settings.points) RH_TRY(move_to_users_grid(problem, &refined, pool, error));
    if (!rh_ref_deliver(watcher, &refined)) return RH_OUT_OF_MEMORY(error);
    if (problem->settings.density) RH_TRY(rh_ref_add_density(problem, &converged, watcher->results, error));
    if (!problem->settings.interpolation || problem->input->curve_count == 0) return RH_OK;
    return rh_ref_measure_interpolation(problem, goal, &refined, watcher->results, error);
}

rh_status rh_ref_answer(const rh_ref_problem *problem, rh_reference_result *results, size_t first, rh_error *error)
{
    rh_ref_watcher watcher = {.problem = problem,
                              .goal = rh_ref_goal_of(problem),
                              .results = results + first,
                              .earlier_count = first,
                              .shortfall = HUGE_VAL};
    rh_pool pool = {0};
    const rh_status status = solve(&watcher, &pool, error);
    rh_pool_free(&pool);
    return status;
}
