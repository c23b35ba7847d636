#include "reference/convergence/refined.h"

#include <math.h>

double rh_ref_shortfall(const rh_ref_problem *problem, const rh_ref_goal *goal, const rh_ref_refined *refined)
{
    double most = 0;
    for (size_t i = 0; i < rh_ref_average_count(problem); i++) {
        if (rh_ref_quantity_at(problem, i)->kind & problem->settings.incidental || refined->errors[i] == 0) continue;
        const double share = refined->errors[i] / rh_ref_allowed_error(goal, &refined->solution.estimates[i]);
        most = isnan(share) ? HUGE_VAL : fmax(most, share);
    }
    return most;
}

bool rh_ref_refined_unknown(const rh_ref_attempt *attempt, rh_ref_refined *refined, rh_pool *pool)
{
    const size_t count = rh_ref_estimate_count(attempt->problem);
    *refined = (rh_ref_refined){.survey = *attempt->survey,
                                .solution.estimates = RH_NEW(pool, rh_ref_estimate, count),
                                .errors = RH_NEW(pool, double, count)};
    if (pool->failed) return false;
    for (size_t i = 0; i < count; i++) {
        refined->solution.estimates[i].value = (double)NAN;
        refined->errors[i] = HUGE_VAL;
    }
    return true;
}
