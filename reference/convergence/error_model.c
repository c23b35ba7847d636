/* Once the rough grids are past, each is better than the last in every respect, so the change in a result shows the
 * error of the one before.
 *
 * On a smooth potential that change is explained by the weight which the earlier grid left out, and the new error is
 * far smaller. At a kink or a jump it is not. The error then falls only with the spacing h, and is about
 *
 *     change / (h_coarse / h_fine - 1).
 *
 * Two such grids may agree by chance, so the greatest of that over several earlier grids is taken.
 *
 * The safety factors are empirical. tests/cli/test_reference.py holds the errors to closed forms, smooth and not. */
#include "reference/convergence/error_model.h"

#include "reference/tails/narrow.h"

#include <math.h>

enum { COMPARED_GRIDS = 3 };
static const double smooth_safety = 2, kink_safety = 3; /* on the change */
static const double least_refinement = 0.25; /* for h_coarse / h_fine - 1: nearly equal grids differ by their offset */
/* This share of the greatest relative change in any result is added to all. On random potentials of two modes, one heat
 * capacity in some hundreds hardly changed between two grids, and its error fell short without it. */
static const double common_share = 0.5;

/* What counts as smooth. */
static const double no_accident = 1e-9;    /* two grids do not agree this well by chance */
static const double spikes_below_aim = 10; /* spikes must move this many times less weight than the aim */
/* The change may be so many times what the weight left out explains; and more, if it has fallen by a factor. */
static const double explained_margin = 3, falling_explained_margin = 30, fast_fall = 6;

static const double rounding_slack = 4; /* an error within this many roundings cannot be bettered */

static double change_since(const rh_ref_history *history, size_t grids, size_t index)
{
    const double now = rh_ref_latest(history)->estimates[index].value;
    const double change = fabs(now - rh_ref_earlier(history, grids)->estimates[index].value);
    return isnan(change) ? HUGE_VAL : change;
}

/* The last change, less what the rounding on both grids can explain. */
static double significant_change(const rh_ref_history *history, size_t index)
{
    return change_since(history, 1, index) - 2 * rh_ref_latest(history)->estimates[index].rounding;
}

double rh_ref_left_out(const rh_ref_solution *solution)
{
    return solution->tails.at_all_limits + solution->residual + exp(-solution->spec.efolds);
}

/* Needs two grids. */
static bool converges_smoothly(const rh_ref_history *history, size_t index)
{
    const rh_ref_solution *latest = rh_ref_latest(history);
    if (latest->tails.between_points > history->goal.aim / spikes_below_aim) return false;
    const double sensitivity = latest->estimates[index].sensitivity, change = significant_change(history, index);
    if (latest->estimates[index].unseen > history->goal.tolerance * sensitivity) return false;
    if (change <= no_accident * sensitivity) return true;
    if (history->count <= 2) return false;
    const bool falls_fast = change <= change_since(history, 2, index) / fast_fall;
    const double explained = rh_ref_left_out(rh_ref_earlier(history, 1)) * sensitivity;
    return change <= (falls_fast ? falling_explained_margin : explained_margin) * explained;
}

static double error_at_kink(const rh_ref_history *history, size_t index)
{
    double error = 0;
    for (size_t grids = 1; grids <= COMPARED_GRIDS && grids < history->count; grids++) {
        const double refinement = fmax(rh_ref_refinement_since(history, grids) - 1, least_refinement);
        error = fmax(error, kink_safety * change_since(history, grids, index) / refinement);
    }
    return error;
}

/* A feature that may move all of the weight could be a well of any depth. */
static double unseen_error(const rh_ref_solution *solution, size_t index)
{
    const double between = RH_REF_NARROW_SAFETY * solution->tails.between_points;
    return between < 1 ? between * solution->estimates[index].sensitivity + solution->estimates[index].unseen
                       : HUGE_VAL;
}

/* Without rounding. */
static double grid_error(const rh_ref_history *history, size_t index)
{
    if (history->count < 2) return HUGE_VAL;
    const rh_ref_solution *latest = rh_ref_latest(history);
    double error = smooth_safety * change_since(history, 1, index);
    if (!converges_smoothly(history, index)) error = fmax(error, error_at_kink(history, index));
    return error + RH_REF_LEFT_OUT_SAFETY * rh_ref_left_out(latest) * latest->estimates[index].sensitivity +
           unseen_error(latest, index);
}

/* Whether refinement waits for this estimate. It does for an eigenvalue if that is bound, and clear of the user's box.
 */
static bool decides(const rh_ref_history *history, size_t index)
{
    const rh_ref_problem *problem = history->problem;
    const rh_quantity *quantity = rh_ref_quantity_at(problem, index);
    if (quantity) return !(quantity->kind & problem->settings.incidental);
    const rh_ref_solution *latest = rh_ref_latest(history);
    return !rh_ref_is_ring(problem) && latest->estimates[index].value <= latest->tails.resolved_energy &&
           latest->tails.at_box.of_reported < history->goal.aim;
}

/* One result may by chance not change between two grids, but not all of them. */
static double greatest_relative_change(const rh_ref_history *history)
{
    double most = 0;
    for (size_t i = 0; history->count > 1 && i < rh_ref_average_count(history->problem); i++) {
        const double sensitivity = rh_ref_latest(history)->estimates[i].sensitivity;
        if (decides(history, i) && sensitivity > 0 && converges_smoothly(history, i))
            most = fmax(most, significant_change(history, i) / sensitivity);
    }
    return most;
}

rh_ref_progress rh_ref_assess(const rh_ref_history *history, double aim, double *errors)
{
    const rh_ref_solution *latest = rh_ref_latest(history);
    const bool may_be_final = latest->spec.improves_on_last;
    rh_ref_progress progress = {.is_done = may_be_final, .is_accepted = may_be_final, .is_smooth = true};
    const double common_error = common_share * greatest_relative_change(history);
    const double undefined_error = RH_REF_WALL_LEVERAGE * history->undefined_weight;
    for (size_t i = 0; i < rh_ref_estimate_count(history->problem); i++) {
        const rh_ref_estimate *estimate = &latest->estimates[i];
        const double reducible = grid_error(history, i) + common_error * estimate->sensitivity;
        errors[i] = reducible + estimate->rounding + undefined_error * estimate->sensitivity;
        if (!decides(history, i)) continue;
        if (reducible <= aim * estimate->sensitivity + rounding_slack * estimate->rounding) continue;
        progress.is_done = false;
        if (!rh_ref_is_converged(&history->goal, estimate, reducible)) progress.is_accepted = false;
        if (!rh_ref_is_converged(&history->goal, estimate, unseen_error(latest, i))) progress.is_blind = true;
        if (may_be_final && !converges_smoothly(history, i)) progress.is_smooth = false;
    }
    return progress;
}

double rh_ref_bound_on_box_effect(const rh_ref_problem *problem, const rh_ref_solution *solution, size_t index)
{
    const rh_ref_box_weight *at_box = &solution->tails.at_box;
    const double weight = rh_ref_quantity_at(problem, index) ? at_box->thermal_sum : at_box->of_reported;
    return weight > 0 ? RH_REF_WALL_LEVERAGE * weight * solution->estimates[index].sensitivity : 0;
}
