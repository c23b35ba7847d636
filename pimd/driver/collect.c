#include "pimd/driver/collect.h"

#include "common/potential/evaluate.h"
#include "pimd/driver/collect_correlation.h"
#include "pimd/driver/collect_rings.h"
#include "pimd/statistics/diagnostics.h"
#include "pimd/statistics/histogram.h"

#include <string.h>

void rh_running_note_row(rh_run *run)
{
    const rh_batches *batches = &rh_main_trajectory(run)->batches;
    const size_t count = run->request->quantities.count, row = run->counts.rows;
    run->running.time[row] = (double)batches->samples * rh_run_sample_time(run);
    for (size_t i = 0; i < count; i++) {
        const rh_average average = rh_average_best(batches, i);
        run->running.value[row * count + i] = average.value;
        run->running.ci95[row * count + i] = rh_ci95(rh_average_noise(&average));
    }
}

static double *copy(rh_pool *pool, const double *numbers, size_t count)
{
    double *twin = RH_NEW(pool, double, count);
    return twin ? memcpy(twin, numbers, count * sizeof(double)) : NULL;
}

static void collect_running_average(rh_run *run, rh_pimd_result *result)
{
    const bool runs_past_cut = rh_main_trajectory(run)->batches.samples > run->counts.judged;
    if (runs_past_cut) rh_running_note_row(run);
    const size_t rows = run->counts.rows + runs_past_cut;
    result->running = (rh_running_average){.rows = rows,
                                           .time = copy(&result->pool, run->running.time, rows),
                                           .value = copy(&result->pool, run->running.value, rows * result->count),
                                           .ci95 = copy(&result->pool, run->running.ci95, rows * result->count)};
}

static void collect_counts(const rh_batches *batches, rh_pimd_result *result)
{
    const rh_ensemble *ensemble = batches->ensemble;
    const rh_scheme *scheme = &ensemble->plan->scheme;
    const double steps = rh_total_steps(batches);
    const rh_average sign = rh_average_plain(batches, ensemble->plan->measurement.sign);
    result->single_hops = (uint64_t)rh_tally_total(ensemble, RH_SINGLE_HOPS);
    result->total_flips = (uint64_t)rh_tally_total(ensemble, RH_TOTAL_FLIPS);
    result->ring_jumps = (uint64_t)rh_tally_total(ensemble, RH_JUMPS);
    result->winding_changes = (uint64_t)rh_tally_total(ensemble, RH_WINDING_CHANGES);
    result->overfull_fraction = rh_tally_total(ensemble, RH_OVERFULL) / (2 * steps);
    result->kinks_per_ring =
        scheme->hops ? rh_tally_total(ensemble, RH_KINKS) / rh_total_samples(batches) : (double)NAN;
    result->acceptance = scheme->metropolis ? rh_tally_total(ensemble, RH_ACCEPTED) / steps : 1;
    result->rungs = ensemble->plan->ladder.rungs;
    result->stages = ensemble->plan->bridge.annealing.is_used ? ensemble->plan->bridge.annealing.stages : 0;
    result->descents = rh_descents_per_replica(ensemble);
    result->mean_sign = sign.value;
    result->mean_sign_ci95 = rh_ci95(rh_average_noise(&sign));
}

/* In the case's own coordinates; NULL if modes were taken out of those. */
static const double *place_of(const rh_run *run, const rh_well *well, rh_pool *pool)
{
    double *position =
        run->subject.reduced.mode_count ? NULL : rh_in_own_coordinates(&run->subject, well->position, pool);
    for (size_t j = 0; j < run->c->dimension && position; j++)
        position[j] = rh_coordinate_wrap(&run->c->coordinates[j], position[j]);
    return position;
}

static size_t count_of_modes(const rh_run *run)
{
    return run->subject.system.body ? run->subject.body.vibrations : run->c->dimension;
}

/* NULL where fields hide those of the nuclei. */
static const double *frequencies_of(const rh_run *run, const rh_well *well, rh_pool *pool)
{
    const rh_system *system = &run->subject.system;
    if (system->nuclei && (rh_field_count(system) || !well->normal_frequencies)) return NULL;
    double *frequencies = RH_NEW(pool, double, count_of_modes(run));
    for (size_t j = 0; j < count_of_modes(run) && frequencies; j++)
        frequencies[j] =
            j < system->nuclei ? well->normal_frequencies[j] : system->mode_frequencies[j - system->nuclei];
    return frequencies;
}

/* Without coordinates, a well is only a level's. */
static void collect_wells(const rh_run *run, rh_pimd_result *result)
{
    const rh_survey *survey = &run->subject.survey;
    rh_understood_well *wells = RH_NEW(&result->pool, rh_understood_well, survey->well_count);
    for (size_t i = 0; i < survey->well_count && wells && run->c->dimension; i++) {
        const rh_well *well = &survey->wells[i];
        const double *frequencies = frequencies_of(run, well, &result->pool);
        wells[result->well_count++] = (rh_understood_well){.position = place_of(run, well, &result->pool),
                                                           .energy = well->energy,
                                                           .level = well->level,
                                                           .frequencies = frequencies,
                                                           .frequency_count = frequencies ? count_of_modes(run) : 0};
    }
    result->wells = wells;
    result->has_unlisted_wells = survey->has_unlisted_wells;
}

/* With the burn-in and the time that the run took, so that they repeat it. */
static rh_pimd_settings settings_used(const rh_run *run)
{
    const rh_trajectory *trajectory = rh_main_trajectory(run);
    rh_pimd_settings settings = run->attempt.settings;
    /* A run with two step sizes has two burn-ins, and no one length would repeat both. */
    if (run->attempt.trajectory_count == 1 && isnan(settings.burn_in))
        settings.burn_in = (double)(trajectory->at.burnt * settings.stride) * settings.dt;
    if (isnan(settings.time) || !isnan(settings.tolerance))
        settings.time = (double)trajectory->batches.samples * rh_run_sample_time(run);
    return settings;
}

rh_status rh_result_collect(rh_run *run, rh_pimd_result *result, rh_error *error)
{
    const rh_trajectory *trajectory = rh_main_trajectory(run);
    result->count = run->request->quantities.count;
    result->values = RH_NEW(&result->pool, rh_sampled_value, run->measured.count);
    result->settings = settings_used(run);
    result->free_of_step_bias = rh_run_is_free_of_step_bias(run);
    result->extrapolated = result->settings.extrapolate == RH_ON;
    result->kernel = trajectory->ensemble.kernel->name;
    result->evaluations = run->evaluations;
    result->bead_steps = rh_run_bead_steps(run);
    result->cost_of_time = rh_run_sample_cost(run) / rh_run_sample_time(run);
    collect_counts(&trajectory->batches, result);
    collect_running_average(run, result);
    collect_wells(run, result);
    if (run->request->wants_rings) result->rings = rh_rings_collect(run, &result->pool);
    result->histogram = rh_histogram_of(&trajectory->ensemble, &result->pool);
    const rh_sampled_value *first_unreliable = NULL;
    for (size_t i = 0; i < run->measured.count && result->values; i++) {
        const rh_assessment *assessment = &run->assessed[RH_FULL_STEP][i];
        rh_sampled_value *value = &result->values[i];
        *value = assessment->value;
        if (i >= result->count) value->quantity.name = rh_pool_printf(&result->pool, "%s", value->quantity.name);
        value->reliable = rh_is_reliable(assessment);
        value->reason = rh_concern_words(assessment->concern, &run->attempt.plan, &result->pool);
        if (!value->reliable && !first_unreliable) first_unreliable = value;
    }
    if (!result->pool.failed)
        result->correlation = rh_correlation_collect(run, result->values + result->count, &result->pool);
    if (result->pool.failed) return RH_OUT_OF_MEMORY(error);
    if (first_unreliable)
        return RH_FAIL(error, RH_UNRELIABLE, "%s is unreliable: %s", first_unreliable->quantity.name,
                       first_unreliable->reason);
    return RH_OK;
}
