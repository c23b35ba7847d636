/* The time loop. A step is J B A O A B J (Lu & Zhou 2017, section III), or what the settings make of it. */
#include "pimd/kernel/work.h"

#include <string.h>

/* A Metropolis step into a place where V is not finite is rejected. That is right if hardly any density lies there. */
static const double most_strays = 1e-4;

static void load_state(work *w, const rh_task *task)
{
    work_open(w, task);
    memcpy(w->now.y, task->state, rh_state_rows(w->plan) * sizeof(vec));
    update(w, &w->now);
}

/* Names the first bead at which one of the rows is not finite, or else the first bead of all. */
static rh_fault blame(const work *w, const rings *r, const vec *rows, size_t row_count)
{
    size_t bead = 0, lane = 0;
    for (size_t i = row_count * w->n * LANES; i-- > 0;) {
        if (isfinite(rows[i / LANES][i % LANES])) continue;
        bead = i / LANES % w->n;
        lane = i % LANES;
    }
    for (size_t j = 0; j < w->d; j++)
        w->task->fault_point[j] = r->q[j * w->n + bead][lane];
    return RH_NOT_FINITE;
}

static rh_fault blame_links(const work *w, rings *r)
{
    update(w, r);
    if (any(not_finite(log_weight(w, r)))) return blame(w, r, r->value, w->plan->motion.outputs);
    return blame(w, r, r->force, w->d);
}

/* In equilibrium the mean of u^2 is 1. */
static bool has_run_away(const work *w)
{
    vec heat = splat(0);
    for (size_t i = 0; i < w->d * w->n; i++)
        heat += w->now.u[i] * w->now.u[i];
    return any(less(splat(10 * (double)(w->d * w->n) + 1000), heat));
}

static rh_fault check_step(work *w)
{
    if (w->plan->metropolis) {
        const double allowed = 8 + most_strays * (double)w->step;
        if (w->task->stepper->is_trial || !any(less(splat(allowed), *w->now.strays))) return RH_NO_FAULT;
        return blame(w, &w->trial, w->trial.value, w->plan->motion.outputs);
    }
    /* A force table without gaps gives only finite numbers. */
    if (!w->now.has_links) return RH_NO_FAULT;
    vec sum = splat(0);
    for (size_t k = 0; k < w->n; k++)
        sum += w->now.value[RH_ACTION_SLOT * w->n + k];
    for (size_t i = 0; i < w->d * w->n; i++)
        sum += w->now.force[i];
    return any(not_finite(sum)) ? blame_links(w, &w->now) : RH_NO_FAULT;
}

static rh_fault take_step(work *w, const vec draws[2])
{
    if (w->plan->hops && !hop(w, draws[0], FOR_FIRST_HOPS)) return RH_ENDLESS_HOPS;
    langevin_step(w);
    const rh_fault fault = check_step(w);
    if (fault != RH_NO_FAULT) return has_run_away(w) ? RH_RUNAWAY : fault;
    return w->plan->hops && !hop(w, draws[1], FOR_SECOND_HOPS) ? RH_ENDLESS_HOPS : RH_NO_FAULT;
}

static rh_fault take_sample(work *w)
{
    if (!w->plan->metropolis && has_run_away(w)) return RH_RUNAWAY;
    return tally_sample(w) ? RH_NO_FAULT : blame(w, &w->now, w->observed, w->plan->estimators.observables.outputs);
}

static rh_fault advance(const rh_task *task, uint64_t first_step, uint64_t steps)
{
    work w;
    load_state(&w, task);
    const rh_stepper *stepper = task->stepper;
    uint64_t to_move = stepper->move_every - first_step % stepper->move_every;
    uint64_t to_sample = stepper->stride ? stepper->stride - first_step % stepper->stride : UINT64_MAX;
    rh_fault fault = RH_NO_FAULT;
    vec draws[HOP_STEPS][2] = {0};
    for (w.step = first_step; w.step < first_step + steps && fault == RH_NO_FAULT; w.step++) {
        if (w.plan->hops && (w.step == first_step || w.step % HOP_STEPS == 0)) draw_for_hops(&w, draws);
        fault = take_step(&w, draws[w.step % HOP_STEPS]);
        if (--to_move == 0 && fault == RH_NO_FAULT) {
            move_rings(&w);
            to_move = stepper->move_every;
        }
        if (--to_sample == 0 && fault == RH_NO_FAULT) {
            fault = take_sample(&w);
            to_sample = stepper->stride;
        }
    }
    memcpy(task->state, w.now.y, rh_state_rows(w.plan) * sizeof(vec));
    return fault;
}

static void inspect(const rh_task *task, const rh_inspection *inspection)
{
    work w;
    load_state(&w, task);
    log_weight(&w, &w.now);
    fill_normal(&w, FOR_NOISE, w.d * w.n, (vec *)inspection->noise);
    memcpy(inspection->log_weight, w.now.log_weight, sizeof(vec));
    memcpy(inspection->force, w.now.force, w.d * w.n * sizeof(vec));

    if (!w.plan->hops) return;
    find_rates(&w);
    memcpy(inspection->rates, w.rates, (w.n * w.m + w.m * (w.m - 1) / 2) * sizeof(vec));
    memcpy(inspection->hop_bound, w.now.hop_bound, sizeof(vec));
}

extern const rh_kernel this_kernel PER_KERNEL(kernel);
const rh_kernel this_kernel = {KERNEL_NAME, LANES, work_bytes, start_rings, advance, inspect};
