#include "reference/large/rungs.h"

#include "reference/large/tree_estimates.h"

#include <math.h>
#include <stdio.h>

/* Rung 0, as multiples of the aim. These govern the time that a result takes, and not whether its error covers. */
static const double first_weight = 1, first_miss = 0.3, first_tail = 0.03;
static const double weight_per_rung = 0.1;
/* A direction with little weight can matter much, as it may grow later. With one more spare direction on each rung,
 * three small trees in a row can all lack it. */
static const double spare_per_rung = 1.5;
static const double least_steps = 6, aim_of_least_steps = 3e-4; /* a step's error is of second order */

/* Cost, in operations. A core does about 2e10 in a second. */
static const double first_flops = 2e12, run_flops = 1e13, all_flops = 3e13;
static const double cost_per_rung = 3, cost_of_errors = 2; /* each over that of the outcome that it starts from */
static const double most_bytes = 8e8;                      /* for each thread */

static size_t first_steps(double aim)
{
    return (size_t)(least_steps * fmax(sqrt(aim_of_least_steps / aim), 1));
}

static rh_ref_resolution resolution_at(rh_ref_outcomes *known, rh_ref_rungs at)
{
    const rh_ref_tree_task *task = known->task;
    rh_ref_resolution resolution = {.beta = task->problem->temperatures.betas[task->temperature],
                                    .first_miss = first_miss * task->goal.aim,
                                    .first_tail = first_tail * task->goal.aim,
                                    .mode_rung = at.of[RH_FROM_MODES],
                                    .basis_rung = at.of[RH_FROM_BASES],
                                    .fits = &known->fits};
    for (size_t grid = 0; grid < task->model->grid_count; grid++)
        resolution.axes[grid] = rh_ref_axis_at_rung(task->model, task->grids, grid, resolution.basis_rung);
    return resolution;
}

static rh_status solve(rh_ref_outcomes *known, rh_ref_outcome *made, rh_pool *scratch, rh_error *error)
{
    const rh_ref_tree_task *task = known->task;
    const rh_ref_model *model = task->model;
    const size_t *at = made->at.of, levels = model->matrices.levels;
    const rh_ref_resolution resolution = resolution_at(known, made->at);
    rh_ref_assembly assembly;
    RH_TRY(rh_ref_assemble(model, &resolution, &assembly, scratch, task->problem->too_large, error));

    char stage[32];
    snprintf(stage, sizeof stage, "tree %zu", known->list.count + 1);
    const size_t parts = model->matrices.size / levels; /* a complex direction is two real ones */
    const double weight = first_weight * task->goal.aim * pow(weight_per_rung, (double)at[RH_FROM_RANKS]);
    const rh_ref_tree_run run = {
        .problem = task->problem,
        .model = model,
        .assembly = &assembly,
        .beta = resolution.beta,
        .stage = stage,
        .cooling = {.weight = weight,
                    .spare = (1 + (size_t)(spare_per_rung * (double)at[RH_FROM_RANKS])) * parts,
                    .steps = first_steps(task->goal.aim) << at[RH_FROM_STEPS]},
        .level_weights = known->level_weights,
        .limit = {.bytes = most_bytes, .flops = known->list.count == 0 ? first_flops : run_flops},
        .nodes = task->nodes,
        .halvings = at[RH_FROM_STEPS]};
    rh_ref_tree_averages averages;
    RH_TRY(rh_ref_tree_average(&run, &averages, known->level_weights ? scratch : &known->pool, error));
    if (!known->level_weights) known->level_weights = averages.level_weights;

    made->flops = averages.flops;
    made->doubt = averages.doubt;
    made->has_exact_modes = assembly.has_exact_modes;
    made->tree = (rh_reference_tree){.grids = model->grid_count,
                                     .oscillators = model->oscillators.count,
                                     .effective_modes = assembly.effective_modes,
                                     .largest_basis = assembly.largest_basis,
                                     .largest_rank = averages.largest_rank,
                                     .steps = run.cooling.steps};
    RH_TRY(rh_ref_tree_estimates(model, &averages, known->quantities, made->estimates, error));
    if (!task->nodes) return RH_OK;
    made->curve = RH_NEW(&known->pool, double complex, task->nodes->count);
    if (!made->curve) return RH_OUT_OF_MEMORY(error);
    memcpy(made->curve, averages.curve, task->nodes->count * sizeof *made->curve);
    made->estimates[0] = rh_ref_curve_estimate(model, &averages, task->nodes);
    return RH_OK;
}

rh_status rh_ref_outcome_at(rh_ref_outcomes *known, rh_ref_rungs at, rh_ref_outcome *found, rh_error *error)
{
    for (size_t i = 0; i < known->list.count; i++) {
        *found = known->list.items[i];
        if (memcmp(&found->at, &at, sizeof at) == 0) return RH_OK;
    }
    *found = (rh_ref_outcome){.at = at, .estimates = RH_NEW(&known->pool, rh_ref_estimate, known->quantities.count)};
    if (!found->estimates) return RH_OUT_OF_MEMORY(error);
    known->fits.pool = &known->pool;
    rh_pool scratch = {0};
    const rh_status status = solve(known, found, &scratch, error);
    rh_pool_free(&scratch);
    RH_TRY(status);
    known->flops += found->flops;
    return RH_APPEND(&known->pool, &known->list, *found) ? RH_OK : RH_OUT_OF_MEMORY(error);
}

bool rh_ref_can_afford_next(const rh_ref_outcomes *known, const rh_ref_outcome *last)
{
    const double next = cost_per_rung * last->flops;
    return next < run_flops && known->flops + cost_of_errors * next < all_flops;
}
