#include "reference/convergence/refine.h"

#include "reference/convergence/schedule.h"
#include "reference/problem/messages.h"
#include "reference/survey/confinement.h"
#include "reference/survey/search.h"

#include <math.h>
#include <stdio.h>

enum {
    MOST_ROUGH_GRIDS = 14,
    /* By then the lowest energy is known well enough to tell a box that grows for want of any bound state. */
    GRIDS_BEFORE_CONFINEMENT_CHECK = 3
};
static const double rough_fit = 0.05; /* with less weight at its limits, a grid shows tails that can be continued */
/* Weight beside a place where V is not finite: past this, the errors that it brings would be over 1e-3. */
static const double most_undefined_weight = 1e-5;
static const double ripple_margin = 10; /* on a rough grid, ripples reach everywhere, and must not be taken for it */

static rh_status check_undefined(rh_ref_history *history, rh_error *error)
{
    const rh_ref_solution *latest = rh_ref_latest(history);
    const rh_ref_undefined *undefined = &latest->tails.undefined;
    double ripples = latest->residual;
    for (size_t axis = 0; axis < history->problem->dimension; axis++)
        ripples += rh_ref_tail_edge(&latest->tails.momentum[axis]);
    if (undefined->weight < ripple_margin * ripples) return RH_OK;
    history->undefined_weight = fmax(history->undefined_weight, undefined->weight);
    if (history->undefined_weight <= most_undefined_weight) return RH_OK;
    return rh_ref_refuse_not_finite(history->problem, undefined->point, error);
}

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
    return check_undefined(history, error);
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
        RH_TRY(add_grid(history, spec, rh_ref_greatest_rough_cost(), pool, error));
        const rh_ref_tails *tails = &rh_ref_latest(history)->tails;
        const bool fits =
            tails->at_all_limits < rough_fit + tails->at_box.thermal_sum || history->count == MOST_ROUGH_GRIDS;
        if (fits || history->count > GRIDS_BEFORE_CONFINEMENT_CHECK)
            RH_TRY(rh_ref_check_confinement(history->problem, &history->survey, tails->ground_energy, error));
        if (fits) return RH_OK;
        spec = grid_after(history, (rh_ref_grid_step){.efolds = RH_REF_ROUGH_EFOLDS, .grids_so_far = history->count});
    }
}

/* A grid that costs too much ends the refinement, with the errors as they stand. If that happens on the way to full
 * accuracy, one last grid is tried at half the step. With nothing but rough grids, the refusal stands. */
static rh_status add_fine_grids(rh_ref_history *history, double *errors, rh_pool *pool, rh_error *error)
{
    bool *too_large = history->problem->too_large, is_last_try = false;
    const size_t rough_count = history->count;
    double full_flops = 0;
    rh_ref_progress progress = rh_ref_assess(history, rh_ref_reachable_aim(history), errors);
    while (!progress.is_done && history->count < RH_REF_MOST_GRIDS) {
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
        progress = rh_ref_assess(history, rh_ref_reachable_aim(history), errors);
        if (is_last_try) break;
    }
    return RH_OK;
}

rh_status rh_ref_refine(const rh_ref_problem *problem, rh_ref_goal goal, rh_ref_refined *refined, rh_pool *pool,
                        rh_error *error)
{
    rh_ref_history history = {
        .problem = problem, .goal = goal, .solutions = RH_NEW(pool, rh_ref_solution, RH_REF_MOST_GRIDS)};
    double *errors = RH_NEW(pool, double, rh_ref_estimate_count(problem));
    if (pool->failed) return RH_OUT_OF_MEMORY(error);
    RH_TRY(rh_ref_search_wells(problem, &history.survey, pool, error));
    RH_TRY(add_rough_grids(&history, pool, error));
    RH_TRY(add_fine_grids(&history, errors, pool, error));
    *refined = (rh_ref_refined){.survey = history.survey, .solution = *rh_ref_latest(&history), .errors = errors};
    if (RH_REF_WALL_LEVERAGE * history.undefined_weight > goal.tolerance)
        rh_ref_warn_of_undefined(problem, history.undefined_weight);
    return RH_OK;
}
