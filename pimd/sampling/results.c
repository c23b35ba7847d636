#include "pimd/sampling/results.h"

#include "pimd/sampling/averages.h"

#include <math.h>
#include <string.h>

void rh_results_note_row(rh_job *job)
{
    const rh_record *record = &job->trajectories[0].record;
    const size_t count = job->request->quantities.count, row = job->ledger.rows;
    job->running.time[row] = (double)record->samples * rh_job_sample_time(job);
    for (size_t i = 0; i < count; i++) {
        const rh_average average = rh_average_best(record, i);
        job->running.value[row * count + i] = average.value;
        job->running.ci95[row * count + i] = rh_ci95(rh_average_noise(&average));
    }
}

static void *copy(rh_pool *pool, const void *data, size_t count, size_t size)
{
    void *twin = rh_pool_alloc(pool, count, size);
    return twin ? memcpy(twin, data, count * size) : NULL;
}

static void collect_running_average(rh_job *job, rh_pimd_result *result)
{
    const bool runs_past_cut = job->trajectories[0].record.samples > job->ledger.judged;
    if (runs_past_cut) rh_results_note_row(job);
    const size_t rows = job->ledger.rows + runs_past_cut, count = result->count;
    result->running = (rh_running_average){rows, copy(&result->pool, job->running.time, rows, sizeof(double)),
                                           copy(&result->pool, job->running.value, rows * count, sizeof(double)),
                                           copy(&result->pool, job->running.ci95, rows * count, sizeof(double))};
}

static void collect_histogram(const rh_job *job, rh_pimd_result *result)
{
    const rh_plan *plan = &job->plan;
    const rh_ensemble *e = &job->trajectories[0].ensemble;
    const size_t bins = plan->estimators.bins, cells = bins * plan->levels;
    if (bins == 0) return;
    const rh_extent *extent = &job->survey.extents[plan->estimators.histogram_coordinate];
    const double norm =
        rh_tally_total(e, plan->tally.histogram + cells) * (extent->upper - extent->lower) / (double)bins;
    result->histogram = (rh_histogram){bins,          extent->lower,
                                       extent->upper, RH_NEW(&result->pool, double, cells),
                                       plan->levels,  plan->adiabatic && plan->estimators.follows_path};
    for (size_t i = 0; i < cells && result->histogram.density; i++)
        result->histogram.density[i] = rh_tally_total(e, plan->tally.histogram + i) / norm;
}

static void collect_counts(const rh_job *job, rh_pimd_result *result)
{
    const rh_record *record = &job->trajectories[0].record;
    const rh_ensemble *e = record->ensemble;
    const double samples = (double)record->samples * (double)job->settings.replicas,
                 steps = samples * (double)job->settings.stride;
    const rh_average sign = rh_average_plain(record, job->plan.estimators.sign);
    result->bead_steps = rh_job_bead_steps(job);
    result->single_hops = (uint64_t)rh_tally_total(e, RH_SINGLE_HOPS);
    result->total_flips = (uint64_t)rh_tally_total(e, RH_TOTAL_FLIPS);
    result->ring_jumps = (uint64_t)rh_tally_total(e, RH_JUMPS);
    result->winding_changes = (uint64_t)rh_tally_total(e, RH_REWINDINGS);
    result->overfull_fraction = rh_tally_total(e, RH_OVERFULL) / (2 * steps);
    result->kinks_per_ring = job->plan.hops ? rh_tally_total(e, RH_KINKS) / samples : (double)NAN;
    result->acceptance = job->plan.metropolis ? rh_tally_total(e, RH_ACCEPTED) / steps : 1;
    result->mean_sign = sign.value;
    result->mean_sign_ci95 = rh_ci95(rh_average_noise(&sign));
}

rh_status rh_results_collect(rh_job *job, rh_pimd_result *result, rh_error *error)
{
    const rh_trajectory *t = &job->trajectories[0];
    result->count = job->request->quantities.count;
    result->values = copy(&result->pool, job->values, result->count, sizeof *job->values);
    result->settings = job->settings;
    /* A run with two step sizes has two burn-ins, and no one length would repeat both. */
    if (job->trajectory_count == 1 && isnan(job->settings.burn_in))
        result->settings.burn_in = (double)(t->at.burnt * job->settings.stride) * job->settings.dt;
    if (isnan(job->settings.time) || !isnan(job->settings.tolerance))
        result->settings.time = (double)t->record.samples * rh_job_sample_time(job);
    result->free_of_step_bias = rh_job_is_free_of_step_bias(job);
    result->extrapolated = job->settings.extrapolate == RH_ON;
    result->kernel = job->kernel->name;
    collect_counts(job, result);
    collect_running_average(job, result);
    collect_histogram(job, result);
    const rh_sampled_value *first_unreliable = NULL;
    for (size_t i = result->count; result->values && i-- > 0;) {
        if (result->values[i].reliable) continue;
        result->values[i].reason = rh_pool_printf(&result->pool, "%s", job->values[i].reason);
        first_unreliable = &job->values[i];
    }
    if (result->pool.failed) return RH_OUT_OF_MEMORY(error);
    if (first_unreliable)
        return RH_FAIL(error, RH_UNRELIABLE, "%s is unreliable: %s", first_unreliable->quantity.name,
                       first_unreliable->reason);
    return RH_OK;
}

void rh_pimd_result_free(rh_pimd_result *result)
{
    rh_pool_free(&result->pool);
    *result = (rh_pimd_result){0};
}
