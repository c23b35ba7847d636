#include "pimd/sampling/ensemble.h"

#include "common/potential/evaluate.h"

#include <math.h>
#include <omp.h>
#include <string.h>

/* Waking other threads costs more than this much work, in nanoseconds, saves. */
static const double least_shared_work = 1e5;

rh_status rh_ensemble_init(rh_ensemble *e, const rh_ensemble_request *request, double extra_bytes, rh_pool *pool,
                           rh_error *error)
{
    const rh_plan *plan = request->plan;
    const size_t lanes = request->kernel->lanes, channels = plan->estimators.channels;
    *e = (rh_ensemble){.made_for = *request,
                       .groups = (request->replicas + lanes - 1) / lanes,
                       .state_size = rh_state_rows(plan) * lanes,
                       .tally_size = plan->tally.size * lanes,
                       .calibration.scales = {1, 1, 1},
                       .workspace_bytes = (request->kernel->workspace_bytes(plan) + 4095) / 4096 * 4096};
    if (request->threads > e->groups) e->made_for.threads = e->groups;
    const double bytes =
        (double)e->groups * (double)(e->state_size + e->tally_size + plan->dimension) * sizeof(double) +
        (double)e->made_for.threads * (double)e->workspace_bytes + extra_bytes * (double)request->replicas;
    if (bytes > (double)rh_memory_limit())
        return RH_FAIL(error, RH_BAD_INPUT,
                       "%s: %zu replicas of %zu beads would need %.1f GB, and %.1f GB is all there is; use fewer "
                       "--replicas, --beads or --threads",
                       plan->c->path, request->replicas, plan->beads, bytes / 1e9, (double)rh_memory_limit() / 1e9);
    e->states = RH_NEW(pool, double, e->groups * e->state_size);
    e->tallies = RH_NEW(pool, double, e->groups * e->tally_size);
    e->calibration.shifts = RH_NEW(pool, double, channels);
    e->calibration.coefficients = RH_NEW(pool, double, channels * plan->controls.count);
    e->drifts = RH_NEW(pool, rh_drift, rh_drift_count(plan));
    e->workspaces = rh_pool_alloc(pool, e->made_for.threads, e->workspace_bytes);
    e->fault_points = RH_NEW(pool, double, e->groups * plan->dimension);
    e->faults = RH_NEW(pool, rh_fault, e->groups);
    if (pool->failed) return RH_OUT_OF_MEMORY(error);
    return RH_OK;
}

void rh_ensemble_set_stepper(rh_ensemble *e, rh_stepper stepper)
{
    e->stepper = stepper;
    rh_stepper_prepare(&e->stepper, e->made_for.plan, e->drifts);
}

static rh_task task_of(const rh_ensemble *e, size_t group, size_t thread, uint32_t stream)
{
    const rh_plan *plan = e->made_for.plan;
    return (rh_task){plan,
                     &e->stepper,
                     &e->calibration,
                     (uint32_t)(group * e->made_for.kernel->lanes),
                     stream,
                     e->states + group * e->state_size,
                     e->tallies + group * e->tally_size,
                     e->workspaces + thread * e->workspace_bytes,
                     e->fault_points + group * plan->dimension};
}

static rh_status explain(const rh_ensemble *e, size_t group, rh_error *error)
{
    const rh_plan *plan = e->made_for.plan;
    const rh_case *c = plan->c;
    const char *kinks =
        plan->hops && plan->floor == 0 ? ", or a --floor above 0 if a coupling passes through zero" : "";
    if (e->faults[group] == RH_ENDLESS_HOPS)
        return RH_FAIL(error, RH_BAD_INPUT,
                       "%s: at --eta %g the rings hop without end in one step of %g; use a smaller --eta, or --eta inf",
                       c->path, e->stepper.eta, e->stepper.dt);
    if (e->faults[group] == RH_RUNAWAY)
        return RH_FAIL(error, RH_BAD_INPUT,
                       "%s: the rings blew up: --dt %g is past the limit of stability; use a smaller one%s", c->path,
                       e->stepper.dt, kinks);
    rh_evaluator *evaluator = rh_evaluator_new(c);
    if (!evaluator) return RH_OUT_OF_MEMORY(error);
    const rh_status status = rh_evaluate_explain(evaluator, e->fault_points + group * plan->dimension, error);
    rh_evaluator_free(evaluator);
    if (status != RH_OK) return status;
    return RH_FAIL(error, RH_BAD_INPUT,
                   "%s: a ring's weight, force or estimator is not finite, though the formulas are; use more --beads, "
                   "a smaller --dt%s",
                   c->path, kinks);
}

static rh_status advance(rh_ensemble *e, uint32_t stream, uint64_t first_step, uint64_t steps, rh_error *error)
{
    const rh_ensemble_request *made = &e->made_for;
    const size_t first = rh_crew_first(made->crew, made->crew->rank, e->groups);
    const size_t end = rh_crew_first(made->crew, made->crew->rank + 1, e->groups);
    const bool is_worth_threads =
        (double)steps * rh_plan_step_cost(made->plan) * (double)((end - first) * made->kernel->lanes) >
        least_shared_work;
#pragma omp parallel for schedule(dynamic) num_threads((int)made->threads) if (is_worth_threads)
    for (size_t group = first; group < end; group++) {
        const rh_task task = task_of(e, group, (size_t)omp_get_thread_num(), stream);
        e->faults[group] = made->kernel->advance(&task, first_step, steps);
    }
    for (size_t group = first; group < end; group++)
        if (e->faults[group] != RH_NO_FAULT) return explain(e, group, error);
    return RH_OK;
}

rh_status rh_ensemble_advance(rh_ensemble *e, uint64_t first_step, uint64_t steps, rh_error *error)
{
    return advance(e, e->made_for.stream, first_step, steps, error);
}

rh_status rh_ensemble_start(rh_ensemble *e, rh_start start, rh_error *error)
{
    for (size_t group = 0; group < e->groups; group++) {
        const rh_task task = task_of(e, group, 0, e->made_for.stream);
        e->made_for.kernel->start(&task, start);
    }
    const rh_stepper full = e->stepper;
    rh_status status = RH_OK;
    for (uint32_t stage = RH_SETTLING_STAGES; stage > 0 && start == RH_START_WELLS && status == RH_OK; stage--) {
        rh_stepper gentle = full;
        gentle.dt = ldexp(full.dt, -(int)stage);
        gentle.stride = 0;
        rh_ensemble_set_stepper(e, gentle);
        e->stepper.first_jump = UINT64_MAX;
        status = advance(e, e->made_for.stream + stage * RH_STREAMS, 0, RH_SETTLING_STEPS, error);
    }
    rh_ensemble_set_stepper(e, full);
    rh_ensemble_clear_tallies(e);
    return status;
}

void rh_ensemble_share_tallies(rh_ensemble *e)
{
    rh_crew_share(e->made_for.crew, e->tallies, e->groups, e->tally_size * sizeof(double));
}

void rh_ensemble_share_states(rh_ensemble *e)
{
    rh_crew_share(e->made_for.crew, e->states, e->groups, e->state_size * sizeof(double));
}

void rh_ensemble_clear_tallies(rh_ensemble *e)
{
    memset(e->tallies, 0, e->groups * e->tally_size * sizeof(double));
}

double rh_tally_total(const rh_ensemble *e, size_t item)
{
    double total = 0;
    for (size_t replica = 0; replica < e->made_for.replicas; replica++)
        total += *rh_tally_of(e, replica, item);
    return total;
}
