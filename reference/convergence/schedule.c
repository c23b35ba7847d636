/* The numbers here are empirical. They govern the time that a result takes, and not whether its error covers. */
#include "reference/convergence/schedule.h"

#include "reference/survey/confinement.h"

#include <math.h>

/* Limits of cost. */
static const double memory_share = 0.8;
static const double most_flops = 2e13;    /* some minutes */
static const double full_over_rough = 30; /* a grid that is of any use costs that much more than a rough one */
/* Results that are good enough already, or that improve only slowly, are not worth a long wait. They get so many
 * operations, more if the user asked for the tolerance, and at least a multiple of the first full grid's. */
static const double spare_flops = 5e10, slow_flops_on_one_axis = 1e10, accepted_flops_on_one_axis = 1e9;
static const double users_patience = 20, accepted_multiple = 3, slow_multiple = 8;
/* A trial on one axis may take so many operations for each temperature, times the cube of the levels: those of a dense
 * grid of 500 points, past which elements are quicker. On more axes it may take some seconds. */
static const double trial_flops_on_one_axis = 1.3e9, trial_flops = 3e11;
static const double ring_passes = 3, trial_over_rough = 8; /* a ring costs that much more; and a full grid, at least */

/* Limits of accuracy, in e-folds. */
static const double most_efolds = 32;    /* 1e-14: tails below that drown in rounding */
static const double plateau_margin = 6;  /* a grid that comes nearer to a plateau than this has to hold its continuum */
static const double lost_margin = 1;     /* past the weight that is lost anyway */
static const double final_room = 3;      /* kept between the full grid and the limit, for the grids that confirm it */
static const double most_past_full = 10; /* a result that is still changing by then is not held back by the tails */
/* The error is about this many times the weight left out at each limit, and more axes have more limits. */
static const double full_margin = 3.7, full_margin_past_two_axes = 4.7;
/* No error falls below these multiples of the weight that is lost, and of that left out at the limit of accuracy. */
static const double lost_leverage = 30, limit_leverage = 200;

/* Steps. Tails are continued by at most so many e-folds at once; further, a grid is put in between, with these shares.
 */
static const double longest_leap = 6, rough_share = 0.6, full_share = 0.4;
static const double small_box_margin = 5; /* e-folds short of full at the ends: a finer grid would be wasted */
/* Factors on the spacing. A smooth case needs only to confirm; at a kink, the spacing is all that helps. */
static const double smooth_refinement = 1.03, cheap_refinement = 1.3, kink_refinement = 1.25,
                    kink_refinement_on_one_axis = 1.4;
enum { CHEAP_FUNCTIONS = 400 };
static const double ample_share = 1e-2; /* of the aim: at a kink, tails below this are pushed no further */

static const double final_past_aim = 6, nearly_done = 0.99; /* e-folds of a usual last grid; and the most to show */

rh_ref_cost rh_ref_greatest_cost(void)
{
    return (rh_ref_cost){.bytes = memory_share * (double)rh_memory_limit(), .flops = most_flops};
}

rh_ref_cost rh_ref_greatest_rough_cost(void)
{
    return (rh_ref_cost){.bytes = rh_ref_greatest_cost().bytes, .flops = most_flops / full_over_rough};
}

static rh_ref_cost greatest_cost_of(const rh_ref_history *history)
{
    const rh_ref_problem *problem = history->problem;
    const double width = (double)(problem->levels * problem->parts), passes = rh_ref_is_ring(problem) ? ring_passes : 1;
    const double on_one_axis =
        trial_flops_on_one_axis * passes * width * width * width * (double)problem->temperatures.count;
    rh_ref_cost limit = rh_ref_greatest_cost();
    if (history->is_trial) limit.flops = fmin(limit.flops, problem->dimension == 1 ? on_one_axis : trial_flops);
    return limit;
}

rh_ref_cost rh_ref_schedule_rough_cost(const rh_ref_history *history)
{
    rh_ref_cost limit = greatest_cost_of(history);
    limit.flops /= history->is_trial ? trial_over_rough : full_over_rough;
    return limit;
}

static double greatest_efolds(const rh_ref_history *history)
{
    const rh_ref_problem *problem = history->problem;
    const double binding =
        rh_ref_binding_energy(problem, &history->survey, rh_ref_latest(history)->tails.ground_energy);
    const double useful =
        fmin(problem->beta * binding - plateau_margin, lost_margin - log(rh_ref_lost_weight(history)));
    return fmax(fmin(useful, most_efolds), RH_REF_ROUGH_EFOLDS + final_room);
}

double rh_ref_full_efolds(const rh_ref_history *history)
{
    const double margin = history->problem->dimension > 2 ? full_margin_past_two_axes : full_margin;
    return fmin(margin - log(history->goal.aim), greatest_efolds(history) - final_room);
}

double rh_ref_reachable_aim(const rh_ref_history *history)
{
    const double least_error =
        fmax(lost_leverage * rh_ref_lost_weight(history), limit_leverage * exp(-greatest_efolds(history)));
    return fmax(history->goal.aim, least_error);
}

static double choose_refinement(const rh_ref_history *history, bool is_smooth)
{
    const bool has_one_axis = history->problem->dimension == 1;
    if (!is_smooth) return has_one_axis ? kink_refinement_on_one_axis : kink_refinement;
    const bool is_cheap = has_one_axis && rh_ref_latest(history)->grid.functions < CHEAP_FUNCTIONS;
    return is_cheap ? cheap_refinement : smooth_refinement;
}

rh_ref_grid_step rh_ref_schedule_step(const rh_ref_history *history, rh_ref_progress progress, double full_flops)
{
    const rh_ref_solution *latest = rh_ref_latest(history);
    const double efolds = latest->spec.efolds, full = rh_ref_full_efolds(history);
    rh_ref_grid_step step = {.efolds = efolds, .grids_so_far = history->count};
    if (full_flops == 0 && efolds < full) {
        const bool is_far = efolds == RH_REF_ROUGH_EFOLDS && full > efolds + longest_leap;
        step.efolds = is_far ? rough_share * efolds + full_share * full : full;
        return step;
    }
    const bool is_box_small = latest->tails.at_ends > exp(small_box_margin - full);
    if (is_box_small && history->count < RH_REF_MOST_GRIDS / 2) return step;
    const bool has_ample_tails = !progress.is_smooth && rh_ref_left_out(latest) < ample_share * history->goal.aim;
    if (!has_ample_tails) step.efolds += RH_REF_EFOLDS_PER_GRID;
    step.efolds = fmin(step.efolds, fmin(greatest_efolds(history), full + most_past_full));
    step.refinement = choose_refinement(history, progress.is_smooth);
    return step;
}

rh_ref_grid_step rh_ref_halve_step(const rh_ref_history *history, rh_ref_grid_step step)
{
    step.efolds = (rh_ref_latest(history)->spec.efolds + step.efolds) / 2;
    step.refinement = smooth_refinement;
    return step;
}

rh_ref_cost rh_ref_schedule_cost(const rh_ref_history *history, rh_ref_progress progress, double full_flops)
{
    rh_ref_cost limit = greatest_cost_of(history);
    if (progress.is_smooth && !progress.is_accepted) return limit;
    double flops = spare_flops;
    if (history->problem->dimension == 1)
        flops = progress.is_accepted ? accepted_flops_on_one_axis : slow_flops_on_one_axis;
    if (!progress.is_accepted && history->goal.is_users) flops *= users_patience;
    const double multiple = progress.is_accepted ? accepted_multiple : slow_multiple;
    limit.flops = fmin(limit.flops, fmax(flops, multiple * full_flops));
    return limit;
}

double rh_ref_fraction_done(const rh_ref_goal *goal, double efolds)
{
    return fmin(efolds / (final_past_aim - log(goal->aim)), nearly_done);
}
