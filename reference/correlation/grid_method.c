/* The grids follow the schedule of the averages, and their errors the rules of reference/convergence/error_model.c.
 * But the tails include the packets that A and B make, and must be lighter the longer the time. */
#include "reference/correlation/grid_method.h"

#include "reference/convergence/schedule.h"
#include "reference/correlation/curve_errors.h"
#include "reference/correlation/grid_curve.h"

#include <math.h>
#include <stdio.h>

enum { COMPARED_GRIDS = 3, MOST_ROUGH_GRIDS = 10, MOST_STALLED_GRIDS = 4 };
/* On the change. The first is over the share by which an error in the square of the spacing has fallen, since a seam
 * of a period or a plug-in may hold a kink that no formula shows. */
static const double smooth_safety = 2, kink_safety = 3;
static const double least_refinement = 1.1, least_kink_refinement = 0.25; /* the second for h_coarse / h_fine - 1 */
static const double no_accident = 1e-9;    /* two grids do not agree this well by chance */
static const double explained_margin = 30; /* a smooth change is within so many times what the weight left out does */
/* The change must fall by the first factor to bound the error, and by the second to be worth a long wait. */
static const double least_fall = 2, fast_fall = 5;
static const double least_progress = 0.7; /* a grid that keeps more of the least error so far has stalled */
static const double least_leverage = 0.3; /* with less, the weight at the limits would rule the error by itself */
static const double state_margin = 3.7;   /* e-folds past the aim, as the error is some times the weight left out */

typedef struct {
    const rh_ref_curve_task *task;
    rh_ref_history history; /* its aim is for the weight at the limits */
    rh_ref_grid_curve found[RH_REF_MOST_GRIDS];
    rh_ref_curve_outcome *outcome; /* of the latest grid, whose transitions it owns */
    rh_ref_progress progress;
    bool has_hidden_kink; /* some change has been too large to come from the tails; later grids may agree by chance */
    rh_pool *pool;
} ladder;

static const rh_ref_grid_curve *earlier(const ladder *work, size_t grids)
{
    return &work->found[work->history.count - 1 - grids];
}

/* How many times, at the most, the weight at a limit of the latest grid counts by the last time. */
static double greatest_leverage(const ladder *work)
{
    return 1 + earlier(work, 0)->energy * work->task->horizon;
}

/* From the grid before it to the one that is so many before the latest. */
static double greatest_change(const ladder *work, size_t grids)
{
    double changes[RH_REF_PROBES] = {0};
    rh_ref_cover_change(work->task, &earlier(work, grids)->curve, &earlier(work, grids + 1)->curve, 1, changes);
    return changes[RH_REF_PROBES - 1];
}

/* The last change, less what chance cannot bring about and rounding can. */
static double significant_change(const ladder *work)
{
    const rh_ref_curve *latest = &earlier(work, 0)->curve;
    return greatest_change(work, 0) - no_accident * rh_ref_curve_size(work->task, latest) -
           2 * rh_ref_drift_at(latest->lasting, work->task->horizon);
}

/* True also if there is only one improvement to go by. */
static bool change_falls_by(const ladder *work, double factor)
{
    return !rh_ref_earlier(&work->history, 1)->spec.improves_on_last ||
           factor * significant_change(work) <= greatest_change(work, 1);
}

static bool is_change_explained(const ladder *work)
{
    const rh_ref_curve *before = &earlier(work, 1)->curve;
    const double at_limits = rh_ref_earlier(&work->history, 1)->tails.at_all_limits;
    const double explained = at_limits * greatest_leverage(work) * before->scale + before->unseen.at_start;
    return significant_change(work) <= explained_margin * explained;
}

static double change_safety(double refinement)
{
    return smooth_safety / fmin(pow(fmax(refinement, least_refinement), 2) - 1, 1);
}

static void cover_changes(const ladder *work, bool is_smooth, double errors[RH_REF_PROBES])
{
    const rh_ref_history *history = &work->history;
    const rh_ref_curve *latest = &earlier(work, 0)->curve;
    const double safety = change_safety(rh_ref_refinement_since(history, 1));
    rh_ref_cover_change(work->task, latest, &earlier(work, 1)->curve, safety, errors);
    for (size_t grids = 1; !is_smooth && grids <= COMPARED_GRIDS && grids < history->count; grids++) {
        const double refinement = fmax(rh_ref_refinement_since(history, grids) - 1, least_kink_refinement);
        rh_ref_cover_change(work->task, latest, &earlier(work, grids)->curve, kink_safety / refinement, errors);
    }
}

/* Only a grid that improves on the last has errors to show. */
static void assess(ladder *work)
{
    const rh_ref_curve_task *task = work->task;
    const rh_ref_solution *solution = rh_ref_latest(&work->history);
    rh_ref_curve_outcome *outcome = work->outcome;
    const rh_ref_curve *curve = &outcome->curve;
    const rh_ref_walls walls = {.at_box = solution->tails.at_box,
                                .undefined = work->history.undefined_weight,
                                .energy = earlier(work, 0)->energy};
    rh_ref_outcome_replace(task, &earlier(work, 0)->curve, &walls, outcome);
    const double kinks = earlier(work, 0)->kinks;
    work->progress = (rh_ref_progress){.is_smooth = kinks <= task->goal.aim * rh_ref_curve_size(task, curve)};
    if (!solution->spec.improves_on_last) {
        rh_ref_add_drift(task, (rh_ref_drift){.at_start = HUGE_VAL}, outcome->errors);
        return;
    }
    work->has_hidden_kink |= !is_change_explained(work);
    work->progress.is_smooth &= !work->has_hidden_kink && change_falls_by(work, least_fall);
    cover_changes(work, work->progress.is_smooth, outcome->errors);
    if (work->progress.is_smooth) rh_ref_add_drift(task, (rh_ref_drift){.at_start = kinks}, outcome->errors);
    work->progress.is_smooth &= change_falls_by(work, fast_fall);
    rh_ref_add_drift(task, curve->unseen, outcome->errors);
    work->progress.is_done = rh_ref_meets_aim(task, curve, outcome->errors, task->goal.aim);
    work->progress.is_accepted = rh_ref_meets_aim(task, curve, outcome->errors, task->goal.tolerance);
    rh_ref_add_drift(task, curve->lasting, outcome->errors);
}

/* The weight whose loss is just within the aim. */
static double affordable_weight(const ladder *work)
{
    const rh_ref_curve *curve = &earlier(work, 0)->curve;
    return work->task->goal.aim * fmin(rh_ref_curve_size(work->task, curve) / curve->scale, 1);
}

/* How many times the weight at the limits of the grid before has counted in the error. Among many states it is far less
 * than it could be. This governs only how many grids it takes. */
static double seen_leverage(const ladder *work)
{
    if (work->history.count < 2) return least_leverage;
    const double weight = rh_ref_earlier(&work->history, 1)->tails.at_all_limits;
    const double seen = change_safety(1) * greatest_change(work, 0) / (weight * earlier(work, 1)->curve.scale);
    return fmax(fmin(seen, greatest_leverage(work)), least_leverage);
}

static rh_status add_grid(ladder *work, rh_ref_curve_spec spec, rh_error *error)
{
    rh_ref_history *history = &work->history;
    char stage[32];
    snprintf(stage, sizeof stage, "correlation, grid %zu", history->count + 1);
    rh_context_progress(history->problem->context, stage, rh_ref_fraction_done(&history->goal, spec.grid.efolds),
                        (double)NAN);
    rh_ref_grid_curve *found = &work->found[history->count];
    const rh_status status =
        rh_ref_curve_on_grid(work->task, &spec, &history->solutions[history->count], found, work->pool, error);
    if (status != RH_OK) {
        rh_ref_transitions_free(&found->curve.transitions);
        return status;
    }
    history->count++;
    history->goal.aim = affordable_weight(work) / seen_leverage(work);
    const rh_status defined = rh_ref_check_undefined(history, error);
    assess(work);
    return defined;
}

static rh_ref_curve_spec spec_after(const ladder *work, rh_ref_grid_step step, rh_ref_cost limit)
{
    const rh_ref_history *history = &work->history;
    const rh_ref_solution *latest = rh_ref_latest(history);
    double state_efolds = fmin(step.efolds, state_margin - log(affordable_weight(work)));
    if (rh_ref_step_improves(step)) {
        step.refinement = fmax(step.refinement, least_refinement);
        state_efolds = fmax(state_efolds, earlier(work, 0)->state_efolds + step.efolds - latest->spec.efolds);
    }
    return (rh_ref_curve_spec){
        .grid = rh_ref_next_grid(history->problem, &history->survey, &latest->spec, &latest->tails, step),
        .state_efolds = state_efolds,
        .limit = limit};
}

static rh_status add_rough_grids(ladder *work, rh_error *error)
{
    rh_ref_history *history = &work->history;
    rh_ref_curve_spec spec = {.grid = rh_ref_first_grid(history->problem, &history->survey, RH_REF_ROUGH_EFOLDS),
                              .state_efolds = RH_REF_ROUGH_EFOLDS,
                              .limit = rh_ref_schedule_rough_cost(history)};
    RH_TRY(add_grid(work, spec, error));
    while (history->count < MOST_ROUGH_GRIDS) {
        const rh_ref_tails *tails = &rh_ref_latest(history)->tails;
        if (tails->at_all_limits < RH_REF_ROUGH_FIT + tails->at_box.thermal_sum) break;
        const rh_ref_grid_step step = {.efolds = RH_REF_ROUGH_EFOLDS, .grids_so_far = history->count};
        const rh_status status = add_grid(work, spec_after(work, step, spec.limit), error);
        if (status != RH_OK) return *history->problem->too_large ? RH_OK : status;
    }
    return RH_OK;
}

/* A grid that costs too much ends the refinement. If there are no errors yet, one last is tried at half the step. */
static rh_status add_fine_grids(ladder *work, rh_error *error)
{
    rh_ref_history *history = &work->history;
    bool *too_large = history->problem->too_large, is_last_try = false;
    double full_flops = 0, least_error = HUGE_VAL;
    size_t stalled = 0;
    while (!work->progress.is_done && history->count < RH_REF_MOST_GRIDS && stalled < MOST_STALLED_GRIDS) {
        const bool has_errors = rh_ref_latest(history)->spec.improves_on_last;
        rh_ref_grid_step step = rh_ref_schedule_step(history, work->progress, full_flops);
        if (is_last_try) step = rh_ref_halve_step(history, step);
        /* At a kink the tails never fit, and any grid may be the last. */
        if (!work->progress.is_smooth) step.refinement = fmax(step.refinement, 1 + least_kink_refinement);
        const bool is_full = !rh_ref_step_improves(step) && step.efolds >= rh_ref_full_efolds(history);
        const rh_ref_cost limit = rh_ref_schedule_cost(history, work->progress, full_flops);
        *too_large = false;
        const rh_status status = add_grid(work, spec_after(work, step, limit), error);
        if (status != RH_OK && !*too_large) return status;
        if (is_last_try || (status != RH_OK && (has_errors || rh_ref_step_improves(step)))) break;
        is_last_try = status != RH_OK;
        if (is_last_try) continue;
        if (is_full || (full_flops == 0 && rh_ref_step_improves(step))) full_flops = rh_ref_latest(history)->flops;
        if (!rh_ref_step_improves(step)) continue;
        if (history->is_trial && !work->progress.is_smooth && !work->progress.is_accepted) break;
        const double reached = rh_ref_decisive_error(work->task, work->outcome->errors);
        stalled = reached < least_progress * least_error ? 0 : stalled + 1;
        least_error = fmin(least_error, reached);
    }
    return RH_OK;
}

/* The error of a grid that the user chose is its distance from the converged one. */
static rh_status move_to_users_grid(const ladder *work, rh_error *error)
{
    const rh_ref_curve_task *task = work->task;
    rh_ref_curve_spec spec = {.grid = rh_ref_users_grid(task->problem, &rh_ref_latest(&work->history)->spec),
                              .state_efolds = earlier(work, 0)->state_efolds,
                              .limit = rh_ref_greatest_cost()};
    spec.grid.improves_on_last = false;
    rh_ref_solution solution;
    rh_ref_grid_curve users;
    double distances[RH_REF_PROBES] = {0};
    const rh_status status = rh_ref_curve_on_grid(task, &spec, &solution, &users, work->pool, error);
    if (status == RH_OK) rh_ref_cover_change(task, &users.curve, &work->outcome->curve, 1, distances);
    for (size_t probe = 0; probe < RH_REF_PROBES; probe++)
        work->outcome->errors[probe] += distances[probe];
    rh_ref_transitions_free(&work->outcome->curve.transitions);
    work->outcome->curve = users.curve;
    return status;
}

rh_status rh_ref_correlate_on_grids(const rh_ref_curve_task *task, bool is_trial, rh_ref_curve_outcome *outcome,
                                    rh_pool *pool, rh_error *error)
{
    *outcome = (rh_ref_curve_outcome){0};
    ladder work = {.task = task,
                   .history = {.problem = task->problem,
                               .goal = task->goal,
                               .is_trial = is_trial,
                               .survey = task->survey,
                               .solutions = RH_NEW(pool, rh_ref_solution, RH_REF_MOST_GRIDS)},
                   .outcome = outcome,
                   .pool = pool};
    if (pool->failed) return RH_OUT_OF_MEMORY(error);
    RH_TRY(add_rough_grids(&work, error));
    RH_TRY(add_fine_grids(&work, error));
    *task->problem->too_large = false;
    outcome->favours_grids = work.progress.is_smooth;
    return task->problem->settings.points ? move_to_users_grid(&work, error) : RH_OK;
}
