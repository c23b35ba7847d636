#include "reference/convergence/refine.h"

#include "reference/convergence/delivery.h"
#include "reference/convergence/quanta_method.h"
#include "reference/convergence/schedule.h"
#include "reference/survey/confinement.h"

#include <math.h>
#include <stdio.h>

enum {
    MOST_ROUGH_GRIDS = 14,
    MOST_BLIND_GRIDS = 4,  /* in a row; what is still out of sight then is beyond any grid that could be afforded */
    SMALL_GRID = 300,      /* points on one axis; a trial goes on while it has fewer, as they take no time */
    MOST_TRIAL_GRIDS = 10, /* after the rough ones; a smooth problem needs four or five */
    /* By then the lowest energy is known well enough to tell a box that grows for want of any bound state. */
    GRIDS_BEFORE_CONFINEMENT_CHECK = 3
};
static const double near_aim = 10; /* an error within this many times the aim is not worth another method */

static rh_status add_grid(rh_ref_history *history, rh_ref_grid_spec spec, rh_ref_cost limit, rh_pool *pool,
                          rh_error *error)
{
    char stage[32];
    snprintf(stage, sizeof stage, "grid %zu", history->count + 1);
    rh_context_progress(history->problem->context, stage, rh_ref_fraction_done(&history->goal, spec.efolds),
                        (double)NAN);
    RH_TRY(rh_ref_solve_on_grid(history->problem, &history->survey, &spec, limit, &history->solutions[history->count],
                                pool, error));
    history->count++;
    return rh_ref_check_undefined(history, error);
}

static rh_ref_grid_spec grid_after(const rh_ref_history *history, rh_ref_grid_step step)
{
    const rh_ref_solution *latest = rh_ref_latest(history);
    return rh_ref_next_grid(history->problem, &history->survey, &latest->spec, &latest->tails, step);
}

/* Until the tails are within the grid, there is nothing to continue them from. */
static rh_status add_rough_grids(rh_ref_history *history, rh_pool *pool, rh_error *error)
{
    rh_ref_grid_spec spec = rh_ref_first_grid(history->problem, &history->survey, RH_REF_ROUGH_EFOLDS);
    for (;;) {
        RH_TRY(add_grid(history, spec, rh_ref_schedule_rough_cost(history), pool, error));
        const rh_ref_tails *tails = &rh_ref_latest(history)->tails;
        const bool fits =
            tails->at_all_limits < RH_REF_ROUGH_FIT + tails->at_box.thermal_sum || history->count == MOST_ROUGH_GRIDS;
        if (fits || history->count > GRIDS_BEFORE_CONFINEMENT_CHECK)
            RH_TRY(rh_ref_check_confinement(history->problem, &history->survey, tails->ground_energy, error));
        if (fits) return RH_OK;
        spec = grid_after(history, (rh_ref_grid_step){.efolds = RH_REF_ROUGH_EFOLDS, .grids_so_far = history->count});
    }
}

/* Only a grid that improves on the last has errors to show. */
static rh_ref_progress assess(const rh_ref_history *history, rh_ref_refined *refined)
{
    const rh_ref_progress progress = rh_ref_assess(history, rh_ref_reachable_aim(history), refined->errors);
    refined->solution = *rh_ref_latest(history);
    refined->undefined_weight = history->undefined_weight;
    const rh_ref_goal *goal = &history->goal;
    const bool is_near = progress.is_accepted &&
                         rh_ref_shortfall(history->problem, goal, refined) * goal->tolerance < near_aim * goal->aim;
    /* Elements lose less at the end of a table. */
    refined->is_done = (progress.is_done || is_near) && !(history->is_trial && history->undefined_weight > goal->aim);
    for (size_t i = 0; !refined->solution.spec.improves_on_last && i < rh_ref_estimate_count(history->problem); i++)
        refined->errors[i] = HUGE_VAL;
    return progress;
}

/* A grid that costs too much ends the refinement, with the errors as they stand. If that happens on the way to full
 * accuracy, one last grid is tried at half the step. With nothing but rough grids, the refusal stands. */
static rh_status add_fine_grids(rh_ref_history *history, rh_ref_watcher *watcher, rh_ref_refined *refined,
                                rh_pool *pool, rh_error *error)
{
    bool *too_large = history->problem->too_large, is_last_try = false;
    const size_t rough_count = history->count;
    double full_flops = 0;
    size_t blind_count = 0;
    rh_ref_progress progress = assess(history, refined);
    const size_t most_grids = history->is_trial ? rough_count + MOST_TRIAL_GRIDS : RH_REF_MOST_GRIDS;
    RH_TRY(rh_ref_show_interim(watcher, refined, error));
    while (!progress.is_done && history->count < most_grids) {
        rh_ref_grid_step step = rh_ref_schedule_step(history, progress, full_flops);
        if (is_last_try) step = rh_ref_halve_step(history, step);
        const rh_ref_cost limit = rh_ref_schedule_cost(history, progress, full_flops);
        const rh_status status = add_grid(history, grid_after(history, step), limit, pool, error);
        if (status != RH_OK) {
            const bool may_retry = !rh_ref_step_improves(step);
            if (!*too_large || (!may_retry && history->count == rough_count)) return status;
            *too_large = false;
            if (!may_retry) break;
            is_last_try = true;
            continue;
        }
        if (!rh_ref_step_improves(step) && step.efolds >= rh_ref_full_efolds(history))
            full_flops = rh_ref_latest(history)->flops;
        progress = assess(history, refined);
        RH_TRY(rh_ref_show_interim(watcher, refined, error));
        blind_count = progress.is_blind ? blind_count + 1 : 0;
        if (is_last_try || blind_count == MOST_BLIND_GRIDS) break;
        const bool is_small = refined->solution.grid.points[0] < SMALL_GRID;
        const bool is_slow = progress.is_blind || !(progress.is_smooth || progress.is_accepted || is_small);
        if (history->is_trial && is_slow && history->problem->dimension == 1) break;
    }
    return RH_OK;
}

rh_status rh_ref_refine_grids(const rh_ref_attempt *attempt, rh_ref_refined *refined, rh_pool *pool, rh_error *error)
{
    rh_ref_history history = {.problem = attempt->problem,
                              .goal = attempt->goal,
                              .is_trial = attempt->is_trial,
                              .survey = *attempt->survey,
                              .solutions = RH_NEW(pool, rh_ref_solution, RH_REF_MOST_GRIDS)};
    if (!rh_ref_refined_unknown(attempt, refined, pool)) return RH_OUT_OF_MEMORY(error);
    RH_TRY(add_rough_grids(&history, pool, error));
    if (attempt->problem->settings.solver == RH_SOLVER_AUTO && rh_ref_suits_quanta(attempt->problem))
        rh_context_note(attempt->problem->context,
                        "this grid may take minutes; `--solver tree` is usually far quicker, "
                        "but gives no eigenvalues or adiabatic populations");
    return add_fine_grids(&history, attempt->watcher, refined, pool, error);
}
