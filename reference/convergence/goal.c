#include "reference/convergence/goal.h"

#include <math.h>

static const double usual_tolerance = 1e-6; /* far below any sampler's noise */
/* What is cheap to reach with one, two, three and more coordinates. On two, a ring costs more, and stops sooner. */
static const double aim_for_one = 1e-10, aim_for_two = 2e-8, aim_for_three = 1e-6, aim_for_more = 1e-5;

static double usual_aim(const rh_ref_problem *problem)
{
    switch (problem->dimension) {
    case 1: return aim_for_one;
    case 2: return rh_ref_is_ring(problem) ? usual_tolerance : aim_for_two;
    case 3: return aim_for_three;
    default: return aim_for_more;
    }
}

rh_ref_goal rh_ref_goal_of(const rh_ref_problem *problem)
{
    const double asked = problem->settings.tolerance, aim = usual_aim(problem);
    if (!(asked > 0)) return (rh_ref_goal){.tolerance = fmax(aim, usual_tolerance), .aim = aim};
    /* One coordinate costs too little to skimp on. */
    return (rh_ref_goal){
        .tolerance = asked, .aim = fmin(asked, problem->dimension == 1 ? aim : RH_REF_LOOSEST_AIM), .is_users = true};
}

double rh_ref_allowed_error(const rh_ref_goal *goal, const rh_ref_estimate *estimate)
{
    return goal->tolerance * fmax(fabs(estimate->value), estimate->sensitivity);
}

bool rh_ref_is_converged(const rh_ref_goal *goal, const rh_ref_estimate *estimate, double error)
{
    return error <= rh_ref_allowed_error(goal, estimate) && isfinite(error);
}
