#include "pimd/sampling/ensemble.h"

#include "pimd/plan/cost.h"
#include "pimd/sampling/faults.h"

#include <math.h>
#include <omp.h>
#include <string.h>

/* Waking other threads costs more than this much work, in nanoseconds, saves. */
static const double least_shared_work = 1e5;
/* Workspaces are whole pages, so that no two threads write to one cache line. */
enum { PAGE_BYTES = 4096 };

static rh_status check_memory(const rh_ensemble *ensemble, double extra_bytes, rh_error *error)
{
    const rh_plan *plan = ensemble->plan;
    const size_t per_group =
        ensemble->states.per_group + ensemble->tallies.per_group + ensemble->fit_sums.per_group + plan->dimension;
    const double bytes = (double)ensemble->groups * (double)per_group * sizeof(double) +
                         (double)ensemble->threads * (double)ensemble->workspace_bytes +
                         extra_bytes * (double)ensemble->replicas;
    if (bytes <= (double)rh_memory_limit()) return RH_OK;
    return RH_FAIL(error, RH_BAD_INPUT,
                   "%s: %zu replicas of %zu beads would need %.1f GB, and %.1f GB is all there is; use fewer "
                   "--replicas, --beads or --threads",
                   plan->c->path, ensemble->replicas, plan->beads, bytes / 1e9, (double)rh_memory_limit() / 1e9);
}

rh_status rh_ensemble_init(rh_ensemble *ensemble, const rh_ensemble_request *request, double extra_bytes, rh_pool *pool,
                           rh_error *error)
{
    const rh_plan *plan = request->plan;
    const size_t lanes = request->kernel->lanes, channels = plan->measurement.count;
    const size_t groups = (request->replicas + lanes - 1) / lanes;
    const size_t pages = (request->kernel->workspace_bytes(plan) + PAGE_BYTES - 1) / PAGE_BYTES;
    *ensemble = (rh_ensemble){.plan = plan,
                              .kernel = request->kernel,
                              .ranks = request->ranks,
                              .replicas = request->replicas,
                              .threads = request->threads < groups ? request->threads : groups,
                              .groups = groups,
                              .stream = request->stream,
                              .calibration.scales = {1, 1, 1, 1},
                              .states.per_group = rh_state_rows(plan) * lanes,
                              .tallies.per_group = plan->tally.size * lanes,
                              .fit_sums.per_group = plan->fit.size * lanes,
                              .workspace_bytes = pages * PAGE_BYTES};
    RH_TRY(check_memory(ensemble, extra_bytes, error));
    ensemble->states.data = RH_NEW(pool, double, groups * ensemble->states.per_group);
    ensemble->tallies.data = RH_NEW(pool, double, groups * ensemble->tallies.per_group);
    ensemble->fit_sums.data = RH_NEW(pool, double, groups * ensemble->fit_sums.per_group);
    ensemble->calibration.shifts = RH_NEW(pool, double, channels);
    ensemble->calibration.coefficients = RH_NEW(pool, double, channels * plan->controls.count);
    ensemble->propagators = RH_NEW(pool, rh_propagator, rh_propagator_count(plan));
    ensemble->workspaces = rh_pool_alloc(pool, ensemble->threads, ensemble->workspace_bytes);
    ensemble->fault_points = RH_NEW(pool, double, groups * plan->dimension);
    ensemble->faults = RH_NEW(pool, rh_fault, groups);
    if (pool->failed) return RH_OUT_OF_MEMORY(error);
    return RH_OK;
}

void rh_ensemble_set_stepper(rh_ensemble *ensemble, rh_stepper stepper)
{
    ensemble->stepper = stepper;
    rh_stepper_prepare(&ensemble->stepper, ensemble->plan, ensemble->propagators);
}

rh_group rh_ensemble_group(const rh_ensemble *ensemble, size_t group, size_t thread)
{
    const size_t end = (group + 1) * ensemble->kernel->lanes;
    return (rh_group){.plan = ensemble->plan,
                      .stepper = &ensemble->stepper,
                      .calibration = &ensemble->calibration,
                      .first_replica = (uint32_t)(group * ensemble->kernel->lanes),
                      .stream = ensemble->stream,
                      .idle_lanes = (uint32_t)(end > ensemble->replicas ? end - ensemble->replicas : 0),
                      .state = ensemble->states.data + group * ensemble->states.per_group,
                      .tally = ensemble->tallies.data + group * ensemble->tallies.per_group,
                      .fit_sums = ensemble->fit_sums.data + group * ensemble->fit_sums.per_group,
                      .workspace = ensemble->workspaces + thread * ensemble->workspace_bytes,
                      .fault_point = ensemble->fault_points + group * ensemble->plan->dimension};
}

static rh_status advance(rh_ensemble *ensemble, uint32_t stream, uint64_t first_step, uint64_t steps, rh_error *error)
{
    const rh_ranks *ranks = ensemble->ranks;
    const size_t first = rh_ranks_first(ranks, ranks->rank, ensemble->groups);
    const size_t end = rh_ranks_first(ranks, ranks->rank + 1, ensemble->groups);
    const uint64_t stride = ensemble->stepper.stride;
    const double for_samples = stride ? rh_plan_side_cost(ensemble->plan) / (double)stride : 0;
    const double work = (double)steps * (rh_plan_step_cost(ensemble->plan) + for_samples) *
                        (double)((end - first) * ensemble->kernel->lanes);
    const bool is_shared = work > least_shared_work || ensemble->plan->c->source; /* whose cost is unknown */
#pragma omp parallel for schedule(dynamic) num_threads((int)ensemble->threads) if (is_shared)
    for (size_t i = first; i < end; i++) {
        rh_group group = rh_ensemble_group(ensemble, i, (size_t)omp_get_thread_num());
        group.stream = stream;
        rh_group changed;
        if (ensemble->changed && ensemble->stepper.stride) {
            changed = rh_ensemble_group(ensemble->changed, i, (size_t)omp_get_thread_num());
            group.changed = &changed;
        }
        ensemble->faults[i] = ensemble->kernel->advance(&group, first_step, steps);
    }
    for (size_t i = first; i < end; i++) {
        if (ensemble->faults[i] == RH_NO_FAULT) continue;
        const bool is_changed = ensemble->faults[i] == RH_CHANGED_NOT_FINITE;
        const rh_group group = rh_ensemble_group(is_changed ? ensemble->changed : ensemble, i, 0);
        return rh_fault_explain(ensemble->faults[i], &group, error);
    }
    return RH_OK;
}

rh_status rh_ensemble_advance(rh_ensemble *ensemble, uint64_t first_step, uint64_t steps, rh_error *error)
{
    return advance(ensemble, ensemble->stream, first_step, steps, error);
}

void rh_ensemble_temper(rh_ensemble *ensemble, uint64_t first_sweep, uint64_t sweeps)
{
    const rh_ranks *ranks = ensemble->ranks;
    const size_t first = rh_ranks_first(ranks, ranks->rank, ensemble->groups);
    const size_t end = rh_ranks_first(ranks, ranks->rank + 1, ensemble->groups);
    const double work =
        (double)sweeps * rh_plan_sweep_cost(ensemble->plan) * (double)((end - first) * ensemble->kernel->lanes);
#pragma omp parallel for schedule(dynamic) num_threads((int)ensemble->threads) if (work > least_shared_work)
    for (size_t i = first; i < end; i++) {
        rh_group group = rh_ensemble_group(ensemble, i, (size_t)omp_get_thread_num());
        group.stream += (RH_SETTLING_STAGES + 1) * RH_STREAMS;
        ensemble->kernel->temper(&group, first_sweep, sweeps);
    }
}

void rh_ensemble_cross(const rh_ensemble *ensemble, const rh_ensemble *changed, uint64_t step, rh_crossing *crossings)
{
    const double work = rh_plan_crossing_cost(ensemble->plan) * (double)ensemble->replicas;
#pragma omp parallel for schedule(dynamic) num_threads((int)ensemble->threads) if (work > least_shared_work)
    for (size_t i = 0; i < ensemble->groups; i++) {
        const size_t thread = (size_t)omp_get_thread_num();
        const rh_group other = changed ? rh_ensemble_group(changed, i, thread) : (rh_group){0};
        rh_group group = rh_ensemble_group(ensemble, i, thread);
        group.changed = changed ? &other : NULL;
        ensemble->kernel->cross(&group, step, crossings + group.first_replica);
    }
}

void rh_ensemble_place(rh_ensemble *ensemble, rh_start start)
{
    for (size_t i = 0; i < ensemble->groups; i++) {
        const rh_group group = rh_ensemble_group(ensemble, i, 0);
        ensemble->kernel->start(&group, start);
    }
}

static rh_status start_alone(rh_ensemble *ensemble, rh_start start, rh_error *error)
{
    rh_ensemble_place(ensemble, start);
    if (ensemble->stepper.temper_every) rh_ensemble_temper(ensemble, 0, ensemble->plan->ladder.warming_sweeps);
    const rh_stepper full = ensemble->stepper;
    rh_status status = RH_OK;
    for (uint32_t stage = RH_SETTLING_STAGES; stage > 0 && start == RH_START_WELLS && status == RH_OK; stage--) {
        rh_stepper gentle = full;
        gentle.dt = ldexp(full.dt, -(int)stage);
        gentle.stride = 0;
        rh_ensemble_set_stepper(ensemble, gentle);
        ensemble->stepper.first_jump = UINT64_MAX;
        status = advance(ensemble, ensemble->stream + stage * RH_STREAMS, 0, rh_settling_steps(ensemble->plan), error);
    }
    rh_ensemble_set_stepper(ensemble, full);
    rh_ensemble_clear_sums(ensemble);
    return status;
}

rh_status rh_ensemble_start(rh_ensemble *ensemble, rh_start start, rh_error *error)
{
    RH_TRY(start_alone(ensemble, start, error));
    return ensemble->changed ? start_alone(ensemble->changed, RH_START_WELLS, error) : RH_OK;
}

static void share(const rh_ensemble *ensemble, rh_group_rows rows)
{
    rh_ranks_share(ensemble->ranks, rows.data, ensemble->groups, rows.per_group * sizeof(double));
}

void rh_ensemble_share_sums(rh_ensemble *ensemble)
{
    share(ensemble, ensemble->tallies);
    if (ensemble->changed) share(ensemble->changed, ensemble->changed->tallies);
    if (ensemble->calibration.is_fitting && ensemble->fit_sums.per_group) share(ensemble, ensemble->fit_sums);
}

void rh_ensemble_share_states(rh_ensemble *ensemble)
{
    share(ensemble, ensemble->states);
    if (ensemble->changed) share(ensemble->changed, ensemble->changed->states);
}

void rh_ensemble_clear_sums(rh_ensemble *ensemble)
{
    memset(ensemble->tallies.data, 0, rh_rows_bytes(ensemble, ensemble->tallies));
    memset(ensemble->fit_sums.data, 0, rh_rows_bytes(ensemble, ensemble->fit_sums));
}

double rh_row_total(const rh_ensemble *ensemble, rh_group_rows rows, size_t row)
{
    double total = 0;
    for (size_t replica = 0; replica < ensemble->replicas; replica++)
        total += *rh_row_of(ensemble, rows, replica, row);
    return total;
}
