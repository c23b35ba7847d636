/* A tree has four truncations: its ranks, the effective modes, the sites' bases, and the step in time. Each has rungs,
 * from one of which to the next its error falls several times. The values come from one rung of each. Their error is
 * the sum of the changes when each truncation alone goes one rung down, and whichever changes too much goes up. */
#include "reference/large/ladder.h"

#include "reference/large/tree_estimates.h"

#include <math.h>
#include <stdio.h>

/* The error. */
static const double safety =
    1.5; /* on each change: it covers if a rung gains a factor of 5/3, and they gain 4 or more */
/* One result may stand still between two rungs by chance. So each gets this share of the greatest change in any. */
static const double shared_change = 0.2;
/* Weights come in clusters, so one rung of ranks may gain nothing. Its error is then that of the rung below, which is
 * about this share of the change before. */
static const double earlier_change = 0.25;
/* The witnesses join in the greatest change, whether they were asked for or not. */
static const rh_quantity witnesses[] = {{.kind = RH_LOG_Z}, {.kind = RH_ENERGY}, {.kind = RH_POTENTIAL}};
enum { WITNESSES = sizeof witnesses / sizeof *witnesses };

/* Rung 0, as multiples of the aim. These govern the time that a result takes, and not whether its error covers. */
static const double first_weight = 1, first_miss = 0.3, first_tail = 0.3;
static const double weight_per_rung = 0.1;
enum { FIRST_STEPS = 6, MOST_RUNGS = 9 };
/* Of what is allowed. If the ranks or the steps take more, the other changes would be mostly their noise. */
static const double cooling_first = 0.7;
static const double too_much = 0.35; /* likewise: a truncation that takes this much goes up with the worst one */

/* Cost, in operations. */
static const double first_flops = 5e11, run_flops = 4e12, all_flops = 1e13; /* the last is some minutes */
static const double cost_per_rung = 3;
static const double most_bytes = 8e8; /* for each thread */

typedef struct {
    size_t of[RH_VARIED_PARTS];
} rungs;

typedef struct {
    rungs at;
    rh_ref_estimate *estimates; /* the quantities, and then the witnesses */
    rh_reference_tree tree;
    bool has_exact_modes;
    double doubt, flops;
} outcome;

typedef struct {
    const rh_ref_ladder_task *task;
    rh_quantity_list quantities; /* with the witnesses */
    RH_LIST(outcome) outcomes;
    double flops, start;
    double *parts[RH_VARIED_PARTS]; /* of each estimate's error, on the present rungs */
    double shortfall;               /* of the result; NAN while it has no errors */
    rh_reference_result *result;
    rh_pool pool;
} ladder;

static double weight_at(const ladder *in, size_t rung)
{
    return first_weight * in->task->goal.aim * pow(weight_per_rung, (double)rung);
}

static rh_status solve(const ladder *in, outcome *made, rh_pool *scratch, rh_error *error)
{
    const rh_ref_ladder_task *task = in->task;
    const rh_ref_model *model = task->model;
    const size_t *at = made->at.of;
    rh_ref_resolution resolution = {.beta = task->problem->temperatures.betas[task->temperature],
                                    .first_miss = first_miss * task->goal.aim,
                                    .first_tail = first_tail * task->goal.aim,
                                    .mode_rung = at[RH_FROM_MODES],
                                    .basis_rung = at[RH_FROM_BASES]};
    for (size_t grid = 0; grid < model->grid_count; grid++)
        resolution.axes[grid] = rh_ref_axis_at_rung(model, task->grids, grid, at[RH_FROM_BASES]);
    rh_ref_assembly assembly;
    RH_TRY(rh_ref_assemble(model, &resolution, &assembly, scratch, task->problem->too_large, error));
    const size_t parts = model->matrices.size / model->matrices.levels; /* a complex direction is two real ones */
    const rh_ref_tree_run run = {
        .problem = task->problem,
        .model = model,
        .assembly = &assembly,
        .beta = resolution.beta,
        .cooling = {.weight = weight_at(in, at[RH_FROM_RANKS]),
                    .spare = (1 + at[RH_FROM_RANKS]) * parts,
                    .steps = (size_t)FIRST_STEPS << at[RH_FROM_STEPS]},
        .limit = {.bytes = most_bytes, .flops = in->outcomes.count == 0 ? first_flops : run_flops}};
    rh_ref_tree_averages averages;
    RH_TRY(rh_ref_tree_average(&run, &averages, scratch, error));
    made->flops = averages.flops;
    made->doubt = averages.doubt;
    made->has_exact_modes = assembly.has_exact_modes;
    made->tree = (rh_reference_tree){.grids = model->grid_count,
                                     .oscillators = model->oscillators.count,
                                     .effective_modes = assembly.effective_modes,
                                     .largest_basis = assembly.largest_basis,
                                     .largest_rank = averages.largest_rank,
                                     .steps = run.cooling.steps};
    return rh_ref_tree_estimates(model, &averages, in->quantities, made->estimates, error);
}

/* Solves on those rungs, unless that has been done. */
static rh_status outcome_at(ladder *in, rungs at, outcome *found, rh_error *error)
{
    for (size_t i = 0; i < in->outcomes.count; i++) {
        *found = in->outcomes.items[i];
        if (memcmp(&found->at, &at, sizeof at) == 0) return RH_OK;
    }
    const size_t runs = in->outcomes.count;
    char stage[32];
    snprintf(stage, sizeof stage, "tree %zu", runs + 1);
    rh_context_progress(in->task->problem->context, stage, (double)runs / (double)(runs + RH_VARIED_PARTS),
                        (double)NAN);
    *found = (outcome){.at = at, .estimates = RH_NEW(&in->pool, rh_ref_estimate, in->quantities.count)};
    rh_pool scratch = {0};
    const rh_status status = found->estimates ? solve(in, found, &scratch, error) : (rh_status)RH_OUT_OF_MEMORY(error);
    rh_pool_free(&scratch);
    RH_TRY(status);
    in->flops += found->flops;
    return RH_APPEND(&in->pool, &in->outcomes, *found) ? RH_OK : RH_OUT_OF_MEMORY(error);
}

static double change_between(const outcome *finer, const outcome *coarser, size_t index)
{
    return fabs(finer->estimates[index].value - coarser->estimates[index].value);
}

/* From three outcomes, the finest first; the last may repeat the one before. */
static void set_part(const ladder *in, const outcome *steps, double *part)
{
    const outcome *finer = &steps[0];
    double greatest = 0;
    for (size_t i = 0; i < in->quantities.count; i++) {
        const rh_ref_estimate *estimate = &finer->estimates[i];
        part[i] =
            fmax(change_between(&steps[0], &steps[1], i), earlier_change * change_between(&steps[1], &steps[2], i));
        if (part[i] > estimate->rounding)
            greatest = fmax(greatest, part[i] / fmax(fabs(estimate->value), estimate->sensitivity));
    }
    for (size_t i = 0; i < in->quantities.count; i++)
        part[i] = safety * fmax(part[i], shared_change * greatest * finer->estimates[i].sensitivity);
}

static bool decides(const ladder *in, const outcome *finest, size_t index)
{
    return !(in->quantities.items[index].kind & in->task->problem->settings.incidental) &&
           !isnan(finest->estimates[index].value);
}

/* The greatest share that these errors take of what is allowed. */
static double shortfall_of(const ladder *in, const outcome *finest, size_t first_part, size_t end_part)
{
    double worst = 0;
    for (size_t i = 0; i < in->task->problem->quantities.count; i++) {
        double sum = 0;
        for (size_t part = first_part; part < end_part; part++)
            sum += in->parts[part][i];
        if (decides(in, finest, i) && sum > finest->estimates[i].rounding)
            worst = fmax(worst, sum / rh_ref_allowed_error(&in->task->goal, &finest->estimates[i]));
    }
    return worst;
}

static void deliver(const ladder *in, const outcome *finest, bool has_errors)
{
    const rh_ref_ladder_task *task = in->task;
    for (size_t i = 0; i < in->result->count; i++) {
        const rh_ref_estimate *estimate = &finest->estimates[i];
        rh_exact_value *value = &in->result->values[i];
        *value = (rh_exact_value){.quantity = in->quantities.items[i],
                                  .value = estimate->value,
                                  .spread = estimate->spread,
                                  .interpolation = (double)NAN};
        for (size_t part = 0; part < RH_VARIED_PARTS; part++)
            value->budget[part] = has_errors && !isnan(estimate->value) ? in->parts[part][i] : HUGE_VAL;
        value->budget[RH_FROM_EDGES] = (task->grids->error + task->leak) * estimate->sensitivity;
        value->budget[RH_FROM_ROUNDING] = isnan(estimate->value) ? 0 : estimate->rounding;
        for (size_t part = 0; part < RH_ERROR_PARTS; part++)
            value->error += value->budget[part];
        value->converged = rh_ref_is_converged(&task->goal, estimate, value->error);
    }
    in->result->tree = finest->tree;
    const rh_reference_settings *settings = &task->problem->settings;
    if (settings->on_interim) settings->on_interim(settings->listener, task->temperature + 1);
}

static rh_status vary(ladder *in, const outcome *finest, size_t part, rh_error *error)
{
    outcome steps[] = {*finest, *finest, *finest};
    rungs lower = finest->at;
    lower.of[part]--;
    if (part != RH_FROM_MODES || !finest->has_exact_modes) RH_TRY(outcome_at(in, lower, &steps[1], error));
    rungs lowest = steps[1].at;
    lowest.of[part] -= part == RH_FROM_RANKS;
    RH_TRY(outcome_at(in, lowest, &steps[2], error));
    set_part(in, steps, in->parts[part]);
    /* All the rungs of ranks can lack the same direction, so their part is at least the weight left out. */
    const double least = part == RH_FROM_RANKS   ? weight_at(in, finest->at.of[part])
                         : part == RH_FROM_STEPS ? finest->doubt
                                                 : 0;
    for (size_t i = 0; i < in->quantities.count; i++)
        in->parts[part][i] = fmax(in->parts[part][i], least * finest->estimates[i].sensitivity);
    return RH_OK;
}

static bool can_go_up(const ladder *in, const outcome *finest, size_t part)
{
    const double next = cost_per_rung * finest->flops;
    return finest->at.of[part] < MOST_RUNGS && next < run_flops && in->flops + RH_VARIED_PARTS * next < all_flops;
}

/* Finds the errors on these rungs, and raises them unless that is the end. */
static rh_status take_round(ladder *in, rungs *at, bool is_last, rh_error *error)
{
    outcome finest;
    RH_TRY(outcome_at(in, *at, &finest, error));
    if (isnan(in->shortfall)) deliver(in, &finest, false);
    if (!is_last && finest.doubt > too_much * in->task->goal.tolerance && can_go_up(in, &finest, RH_FROM_STEPS)) {
        at->of[RH_FROM_STEPS]++;
        return RH_OK;
    }
    bool has_risen = false;
    for (size_t part = 0; part < RH_VARIED_PARTS; part++) {
        const bool is_of_cooling = part == RH_FROM_RANKS || part == RH_FROM_STEPS;
        if (has_risen && !is_of_cooling) return RH_OK;
        RH_TRY(vary(in, &finest, part, error));
        if (is_of_cooling && !is_last && can_go_up(in, &finest, part) &&
            shortfall_of(in, &finest, part, part + 1) > cooling_first) {
            at->of[part]++;
            has_risen = true;
        }
    }
    const double shortfall = shortfall_of(in, &finest, 0, RH_VARIED_PARTS);
    if (!(shortfall > in->shortfall)) deliver(in, &finest, true);
    in->shortfall = fmin(in->shortfall, shortfall);
    /* What no rung lessens leaves less for the rest, but it is no use to refine far below it. */
    const double fixed = (in->task->grids->error + in->task->leak) / in->task->goal.tolerance;
    if (is_last || shortfall <= (fixed < 1 ? 1 - fixed : fixed)) return RH_OK;
    double shares[RH_VARIED_PARTS], worst = 0;
    for (size_t part = 0; part < RH_VARIED_PARTS; part++)
        worst = fmax(worst, shares[part] = shortfall_of(in, &finest, part, part + 1));
    for (size_t part = 0; part < RH_VARIED_PARTS; part++)
        if (shares[part] == worst && !can_go_up(in, &finest, part)) return RH_OK;
    for (size_t part = 0; part < RH_VARIED_PARTS; part++)
        at->of[part] += shares[part] >= fmin(worst, too_much) && can_go_up(in, &finest, part);
    return RH_OK;
}

/* If a rung turns out too large, the one before it is the last. */
static rh_status climb(ladder *in, rh_error *error)
{
    rungs at = {{[RH_FROM_RANKS] = 2, [RH_FROM_STEPS] = 1, [RH_FROM_MODES] = 1, [RH_FROM_BASES] = 1}}, before = at;
    outcome roughest;
    RH_TRY(outcome_at(in, (rungs){{[RH_FROM_MODES] = 1, [RH_FROM_BASES] = 1, [RH_FROM_STEPS] = 1}}, &roughest, error));
    deliver(in, &roughest, false);
    for (;;) {
        rungs next = at;
        const rh_status status = take_round(in, &next, false, error);
        bool *too_large = in->task->problem->too_large;
        if (status == RH_BAD_INPUT && *too_large && memcmp(&at, &before, sizeof at) != 0) {
            *too_large = false;
            return take_round(in, &before, true, error);
        }
        if (status != RH_OK || memcmp(&next, &at, sizeof at) == 0) return status;
        before = at;
        at = next;
    }
}

rh_status rh_ref_climb_ladder(const rh_ref_ladder_task *task, rh_reference_result *result, rh_error *error)
{
    const rh_quantity_list asked = task->problem->quantities;
    ladder in = {.task = task, .start = rh_seconds(), .shortfall = (double)NAN, .result = result};
    rh_quantity *quantities = RH_NEW(&in.pool, rh_quantity, asked.count + WITNESSES);
    for (size_t i = 0; quantities && i < asked.count + WITNESSES; i++)
        quantities[i] = i < asked.count ? asked.items[i] : witnesses[i - asked.count];
    in.quantities = (rh_quantity_list){.items = quantities, .count = asked.count + WITNESSES};
    for (size_t part = 0; part < RH_VARIED_PARTS; part++)
        in.parts[part] = RH_NEW(&in.pool, double, in.quantities.count);
    result->values = RH_NEW(&result->pool, rh_exact_value, asked.count);
    result->count = result->values ? asked.count : 0;
    const rh_status status = in.pool.failed || !result->values ? (rh_status)RH_OUT_OF_MEMORY(error) : climb(&in, error);
    result->tree.runs = in.outcomes.count;
    result->tree.seconds = rh_seconds() - in.start;
    rh_pool_free(&in.pool);
    return status;
}
