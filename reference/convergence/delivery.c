#include "reference/convergence/delivery.h"

#include "reference/convergence/error_model.h"
#include "reference/survey/normal_modes.h"

#include <math.h>
#include <stdlib.h>

static bool deliver_one(const rh_ref_problem *problem, const rh_ref_goal *goal, const rh_ref_refined *refined,
                        size_t temperature, rh_reference_result *result)
{
    const rh_ref_estimate *estimates = refined->solution.estimates;
    const size_t count = problem->quantities.count, eigenvalue_count = problem->settings.eigenvalues;
    rh_pool_free(&result->pool);
    *result = (rh_reference_result){0};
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
                             .interpolation = (double)NAN,
                             .converged = rh_ref_is_converged(goal, &estimates[index], refined->errors[index])};
    for (size_t i = 0, index = rh_ref_average_count(problem); i < eigenvalue_count; i++, index++) {
        result->eigenvalues[i] = estimates[index].value;
        result->eigenvalue_errors[i] = refined->errors[index];
    }
    return rh_ref_describe_wells(problem, &refined->survey, result);
}

bool rh_ref_deliver(const rh_ref_watcher *watcher, const rh_ref_refined *refined)
{
    for (size_t i = 0; i < watcher->problem->temperatures.count; i++)
        if (!deliver_one(watcher->problem, &watcher->goal, refined, i, &watcher->results[i])) return false;
    return true;
}

rh_status rh_ref_show_interim(rh_ref_watcher *watcher, const rh_ref_refined *refined, rh_error *error)
{
    if (!watcher || !watcher->problem->settings.on_interim) return RH_OK;
    const rh_ref_problem *problem = watcher->problem;
    const double shortfall = rh_ref_shortfall(problem, &watcher->goal, refined);
    if (shortfall > watcher->shortfall) return RH_OK;
    watcher->shortfall = shortfall;
    rh_ref_refined shown = *refined;
    shown.errors = calloc(rh_ref_estimate_count(problem), sizeof *shown.errors);
    if (!shown.errors) return RH_OUT_OF_MEMORY(error);
    for (size_t i = 0; i < rh_ref_estimate_count(problem); i++)
        shown.errors[i] = refined->errors[i] + rh_ref_bound_on_box_effect(problem, &refined->solution, i);
    const bool fits = rh_ref_deliver(watcher, &shown);
    free(shown.errors);
    if (!fits) return RH_OUT_OF_MEMORY(error);
    problem->settings.on_interim(problem->settings.listener, watcher->earlier_count + problem->temperatures.count);
    return RH_OK;
}
