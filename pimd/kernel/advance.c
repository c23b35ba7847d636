/* The time loop. A step is J B A O A B J (the paper, section III), or what the settings make of it. */
#include "pimd/kernel/advance.h"

#include "pimd/kernel/bead_values.h"
#include "pimd/kernel/body_measure.h"
#include "pimd/kernel/crossing.h"
#include "pimd/kernel/forces.h"
#include "pimd/kernel/hops.h"
#include "pimd/kernel/langevin.h"
#include "pimd/kernel/moves.h"
#include "pimd/kernel/sample.h"
#include "pimd/kernel/springs.h"
#include "pimd/kernel/tally.h"
#include "pimd/kernel/tempering.h"

#include <string.h>

/* A Metropolis step into a place where V is not a number is rejected. That is right if hardly any density lies there:
 * so a replica may take a few such steps by chance, and then only this share of its steps. */
static const double chance_nan_steps = 8, most_nan_share = 1e-4;
/* In equilibrium each u^2 has a mean of 1. No sound ring's sum ever nears this factor times that, plus the margin. */
static const double runaway_factor = 10, runaway_margin = 1000;

static void open_group(workspace *w, const rh_group *group)
{
    workspace_open(w, group);
    prepare_keys(w);
}

static void load_state(workspace *w, const rh_group *group)
{
    open_group(w, group);
    /* A checkpoint of release 0.1 has rings of their own in its idle lanes. */
    for (vec *row = (vec *)group->state; group->idle_lanes && row < (vec *)group->state + rh_ring_rows(w->plan); row++)
        for (size_t lane = w->busy_lanes; lane < LANES; lane++)
            (*row)[lane] = (*row)[w->busy_lanes - 1];
    memcpy(w->now.y, group->state, rh_ring_rows(w->plan) * sizeof(vec));
    update(w, &w->now);
}

static void store_state(const workspace *w)
{
    memcpy(w->group->state, w->now.y, rh_ring_rows(w->plan) * sizeof(vec));
}

/* Names the first bead at which one of the rows is not finite, or else the first bead of all. */
static rh_fault blame(const workspace *w, const ring_group *rings, const vec *rows, size_t row_count)
{
    size_t bead = 0, lane = 0;
    for (size_t i = row_count * w->beads * LANES; i-- > 0;) {
        if (isfinite(rows[i / LANES][i % LANES])) continue;
        bead = i / LANES % w->beads;
        lane = i % LANES;
    }
    for (size_t j = 0; j < w->dimension; j++)
        w->group->fault_point[j] = rings->q[j * w->beads + bead][lane];
    return RH_NOT_FINITE;
}

static rh_fault blame_links(const workspace *w, ring_group *rings)
{
    update(w, rings);
    if (any(not_finite(log_weight(w, rings)))) return blame(w, rings, rings->value, w->plan->links.motion.outputs);
    return blame(w, rings, rings->force, w->dimension);
}

static bool has_run_away(const workspace *w)
{
    const size_t velocities = w->dimension * w->beads;
    vec heat = splat(0);
    for (size_t i = 0; i < velocities; i++)
        heat += w->now.u[i] * w->now.u[i];
    return any(less(splat(runaway_factor * (double)velocities + runaway_margin), heat));
}

static rh_fault check_step(workspace *w)
{
    if (w->plan->scheme.metropolis) {
        const double allowed = chance_nan_steps + most_nan_share * (double)w->step;
        if (w->group->stepper->is_trial || !any(less(splat(allowed), *w->now.nan_steps))) return RH_NO_FAULT;
        return blame(w, &w->trial, w->trial.value, w->plan->links.motion.outputs);
    }
    /* A force table without gaps gives only finite numbers. */
    if (!w->now.has_links) return RH_NO_FAULT;
    vec sum = splat(0);
    for (size_t k = 0; k < w->beads; k++)
        sum += w->now.value[RH_ACTION_SLOT * w->beads + k];
    for (size_t i = 0; i < w->dimension * w->beads; i++)
        sum += w->now.force[i];
    return any(not_finite(sum)) ? blame_links(w, &w->now) : RH_NO_FAULT;
}

static rh_fault take_step(workspace *w, const vec draws[2])
{
    const bool hops = w->plan->scheme.hops;
    if (hops && !hop(w, draws[0], FOR_FIRST_HOPS)) return RH_ENDLESS_HOPS;
    langevin_step(w);
    const rh_fault fault = check_step(w);
    if (fault != RH_NO_FAULT) return has_run_away(w) ? RH_RUNAWAY : fault;
    return hops && !hop(w, draws[1], FOR_SECOND_HOPS) ? RH_ENDLESS_HOPS : RH_NO_FAULT;
}

static rh_fault take_sample(workspace *w)
{
    if (!w->plan->scheme.metropolis && has_run_away(w)) return RH_RUNAWAY;
    if (tally_sample(w)) return RH_NO_FAULT;
    const rh_bead_function *elements = &own_operators(w)->elements;
    evaluate_at_beads(w, elements, w->now.input, w->observed);
    return blame(w, &w->now, w->observed, elements->outputs);
}

static void start(const rh_group *group, rh_start kind)
{
    workspace w;
    open_group(&w, group);
    start_rings(&w, kind);
    store_state(&w);
}

static rh_fault take_steps(workspace *w, uint64_t first_step, uint64_t steps)
{
    const rh_stepper *stepper = w->group->stepper;
    uint64_t to_move = stepper->move_every - first_step % stepper->move_every;
    uint64_t to_sample = stepper->stride ? stepper->stride - first_step % stepper->stride : UINT64_MAX;
    rh_fault fault = RH_NO_FAULT;
    vec draws[HOP_STEPS][2] = {0};
    for (w->step = first_step; w->step < first_step + steps && fault == RH_NO_FAULT; w->step++) {
        if (w->plan->scheme.hops && (w->step == first_step || w->step % HOP_STEPS == 0)) draw_for_hops(w, draws);
        fault = take_step(w, draws[w->step % HOP_STEPS]);
        if (--to_move == 0 && fault == RH_NO_FAULT) {
            move_rings(w);
            if (has_fallen_apart(w)) fault = RH_FALLEN_APART;
            to_move = stepper->move_every;
        }
        if (--to_sample == 0 && fault == RH_NO_FAULT) {
            fault = take_sample(w);
            to_sample = stepper->stride;
        }
    }
    return fault;
}

static rh_fault take_steps_of_both(workspace *w, workspace *changed, uint64_t first_step, uint64_t steps)
{
    const uint64_t stride = w->group->stepper->stride, changed_stride = changed->group->stepper->stride;
    for (uint64_t step = first_step, end = first_step + steps; step < end;) {
        const uint64_t sample = step / stride, next = (sample + 1) * stride;
        if (next <= end && take_steps(changed, sample * changed_stride, changed_stride) != RH_NO_FAULT)
            return RH_CHANGED_NOT_FINITE;
        const rh_fault fault = take_steps(w, step, (next < end ? next : end) - step);
        if (fault != RH_NO_FAULT) return fault;
        step = next;
    }
    return RH_NO_FAULT;
}

/* False if the group has no changed case. */
static bool load_both(workspace *w, workspace *changed, const rh_group *group)
{
    load_state(w, group);
    if (!group->changed) return false;
    load_state(changed, group->changed);
    w->changed = changed;
    return true;
}

static rh_fault advance(const rh_group *group, uint64_t first_step, uint64_t steps)
{
    workspace w, changed;
    const bool has_changed = load_both(&w, &changed, group);
    const rh_fault fault =
        has_changed ? take_steps_of_both(&w, &changed, first_step, steps) : take_steps(&w, first_step, steps);
    store_state(&w);
    if (has_changed) store_state(&changed);
    return fault;
}

static void cross(const rh_group *group, uint64_t step, rh_crossing *crossings)
{
    workspace w, changed;
    load_both(&w, &changed, group);
    w.step = step;
    require_links(&w, &w.now);
    const crossing both = w.changed ? transport(&w) : anneal(&w);
    for (size_t lane = 0; lane < w.busy_lanes; lane++)
        crossings[lane] = (rh_crossing){.work_from = both.work_from[lane],
                                        .work_to = both.work_to[lane],
                                        .acceptance = both.acceptance[lane],
                                        .well = (size_t)both.well[lane]};
}

static void temper(const rh_group *group, uint64_t first_sweep, uint64_t sweeps)
{
    workspace w;
    open_group(&w, group);
    sweep_ladder(&w, first_sweep, sweeps);
}

static void inspect(const rh_group *group, const rh_inspection *inspection)
{
    workspace w;
    open_group(&w, group);
    const size_t positions = w.dimension * w.beads;
    memcpy(w.now.y, group->state, rh_ring_rows(w.plan) * sizeof(vec));
    place_beads(&w, &w.now);
    memcpy(inspection->beads, w.now.q, positions * sizeof(vec));
    if (!inspection->log_weight) return;
    load_state(&w, group);
    log_weight(&w, &w.now);
    fill_normal(&w, FOR_NOISE, positions, (vec *)inspection->noise);
    memcpy(inspection->log_weight, w.now.log_weight, sizeof(vec));
    memcpy(inspection->force, w.now.force, positions * sizeof(vec));

    if (!w.plan->scheme.hops) return;
    find_rates(&w);
    memcpy(inspection->rates, w.rates, (w.beads * w.levels + w.levels * (w.levels - 1) / 2) * sizeof(vec));
    memcpy(inspection->hop_bound, w.now.hop_bound, sizeof(vec));
}

const rh_kernel this_kernel = {.name = KERNEL_NAME,
                               .lanes = LANES,
                               .workspace_bytes = workspace_bytes,
                               .start = start,
                               .advance = advance,
                               .temper = temper,
                               .cross = cross,
                               .inspect = inspect};
