#include "reference/convergence/grid_method.h"

#include "reference/convergence/box_effect.h"
#include "reference/convergence/schedule.h"
#include "reference/linalg/fourier.h"

#include <math.h>

enum { LEAST_DENSITY_POINTS = 512 }; /* for a smooth curve in a plot */

/* The error of a grid that the user chose is its distance from the converged one. */
static rh_status move_to_users_grid(const rh_ref_problem *problem, rh_ref_refined *refined, rh_pool *pool,
                                    rh_error *error)
{
    const rh_ref_grid_spec spec = rh_ref_users_grid(problem, &refined->solution.spec);
    rh_ref_solution users;
    RH_TRY(rh_ref_solve_on_grid(problem, &refined->survey, &spec, rh_ref_greatest_cost(), &users, pool, error));
    for (size_t i = 0; i < rh_ref_estimate_count(problem); i++)
        refined->errors[i] += fabs(users.estimates[i].value - refined->solution.estimates[i].value);
    refined->solution = users;
    return RH_OK;
}

static bool deliver_density(const rh_ref_problem *problem, const rh_ref_solution *solution, size_t temperature,
                            rh_reference_result *result)
{
    const size_t axis = problem->settings.density_coordinate, count = solution->spec.count[axis];
    const size_t odd_factor = (LEAST_DENSITY_POINTS + count - 1) / count | 1, total = count * odd_factor;
    const double lower = solution->spec.lower[axis], length = solution->spec.upper[axis] - lower;
    result->density_points = total;
    result->positions = RH_NEW(&result->pool, double, total);
    result->density = RH_NEW(&result->pool, double, total * problem->levels);
    if (result->pool.failed) return false;
    for (size_t i = 0; i < total; i++)
        result->positions[i] = lower + ((double)i + 0.5) * length / (double)total;
    for (size_t level = 0; level < problem->levels; level++) {
        const double *on_grid = solution->density + (temperature * problem->levels + level) * count;
        if (!rh_ref_fourier_interpolate(count, on_grid, odd_factor, result->density + level * total)) return false;
    }
    /* Interpolation leaves ripples about 0 in the tails. Only a ring's density can truly be negative. */
    for (size_t i = 0; i < problem->levels * total; i++) {
        result->density[i] *= (double)count / length;
        if (!rh_ref_is_ring(problem)) result->density[i] = fmax(result->density[i], 0);
    }
    return true;
}

static bool deliver(const rh_ref_problem *problem, const rh_ref_goal *goal, const rh_ref_refined *refined,
                    size_t temperature, rh_reference_result *result)
{
    const rh_ref_estimate *estimates = refined->solution.estimates;
    const size_t count = problem->quantities.count, eigenvalue_count = problem->settings.eigenvalues;
    result->values = RH_NEW(&result->pool, rh_exact_value, count);
    result->eigenvalues = RH_NEW(&result->pool, double, eigenvalue_count);
    result->eigenvalue_errors = RH_NEW(&result->pool, double, eigenvalue_count);
    if (result->pool.failed) return false;
    result->count = count;
    result->eigenvalue_count = eigenvalue_count;
    result->beta = problem->temperatures.betas[temperature];
    result->tolerance = goal->tolerance;
    result->grid = refined->solution.grid;
    for (size_t i = 0, index = temperature * count; i < count; i++, index++)
        result->values[i] =
            (rh_exact_value){.quantity = problem->quantities.items[i],
                             .value = estimates[index].value,
                             .error = refined->errors[index],
                             .spread = estimates[index].spread,
                             .converged = rh_ref_is_converged(goal, &estimates[index], refined->errors[index])};
    for (size_t i = 0, index = rh_ref_average_count(problem); i < eigenvalue_count; i++, index++) {
        result->eigenvalues[i] = estimates[index].value;
        result->eigenvalue_errors[i] = refined->errors[index];
    }
    return !problem->settings.density || deliver_density(problem, &refined->solution, temperature, result);
}

static rh_status solve(const rh_ref_problem *problem, rh_reference_result *results, rh_pool *pool, rh_error *error)
{
    const rh_ref_goal goal = rh_ref_goal_of(problem);
    rh_ref_refined refined;
    RH_TRY(rh_ref_refine(problem, goal, &refined, pool, error));
    RH_TRY(rh_ref_add_box_effect(problem, goal, &refined, error));
    if (problem->settings.points) RH_TRY(move_to_users_grid(problem, &refined, pool, error));
    for (size_t i = 0; i < problem->temperatures.count; i++)
        if (!deliver(problem, &goal, &refined, i, &results[i])) return RH_OUT_OF_MEMORY(error);
    return RH_OK;
}

rh_status rh_ref_solve_by_grids(const rh_ref_problem *problem, rh_reference_result *results, rh_error *error)
{
    rh_pool pool = {0};
    const rh_status status = solve(problem, results, &pool, error);
    rh_pool_free(&pool);
    return status;
}
