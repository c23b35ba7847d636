#include "pimd/sampling/burn_in.h"

#include "pimd/sampling/diagnostics.h"

#include <lapacke.h>
#include <math.h>

/* The last round holds this many independent samples of each replica. All of burn-in is then some 30 correlation times.
 */
static const double forgetting = 8;
/* Rings that never mix stop burning in after this much work, in nanoseconds for each; or four times as much, if they
 * have not yet had this many slow periods. */
static const double most_work = 3e7, most_periods = 200;
static const double samples_per_control = 200;
/* Controls take away a little less than they could. What is left of the plain noise covers what the fit never saw. */
static const double restraint = 0.97;

void rh_calibration_guess(rh_ensemble *e)
{
    const rh_plan *plan = e->made_for.plan;
    const rh_estimators *estimators = &plan->estimators;
    double *shifts = e->calibration.shifts;
    const double half = plan->survey->thermal_energy / 2;
    if (estimators->energy != RH_NO_CHANNEL) shifts[estimators->energy] = plan->reference + 2 * half;
    if (estimators->potential != RH_NO_CHANNEL) shifts[estimators->potential] = plan->reference + half;
    if (estimators->kinetic != RH_NO_CHANNEL) shifts[estimators->kinetic] = half;
}

static bool has_settled(const rh_record *record, size_t channel)
{
    const rh_ensemble *e = record->ensemble;
    const rh_diagnosis d = rh_diagnose(record, channel);
    if (d.is_constant) return true;
    const rh_average average = rh_average_plain(record, channel);
    const double change = fabs(average.value - e->calibration.shifts[channel]); /* since the round before */
    const double allowed =
        fmax(0.2 * sqrt(rh_sample_variance(record, channel)), 6 * rh_average_noise(&average).standard_error);
    return d.ess >= fmax(forgetting * (double)e->made_for.replicas, 64) && !d.drifts &&
           (change <= allowed || d.pareto_k > 0.5);
}

bool rh_burn_in_is_enough(const rh_record *record, uint64_t earlier)
{
    const rh_ensemble *e = record->ensemble;
    const rh_plan *plan = e->made_for.plan;
    const double steps = (double)(earlier + record->samples) * (double)e->stepper.stride, time = steps * e->stepper.dt;
    const double periods = time * plan->pace.softest / (2 * M_PI);
    if (steps * rh_plan_step_cost(plan) > most_work * (periods > most_periods ? 1 : 4) &&
        earlier >= (uint64_t)4 * RH_FIRST_ROUND)
        return true;
    if (earlier * e->stepper.stride <= e->stepper.first_jump || periods < 2) return false;
    if ((double)record->samples * (double)e->made_for.replicas < samples_per_control * (double)plan->controls.count)
        return false;
    for (size_t cell = 0; cell < plan->tally.cell_count; cell++)
        if (rh_cell_persistence(record, cell) > 2 / forgetting) return false;
    for (size_t channel = 0; channel < plan->estimators.channels; channel++)
        if (!has_settled(record, channel)) return false;
    return true;
}

/* Least squares, by the normal equations. A little is added to their diagonal, since controls may be nearly alike. */
static void fit_controls(rh_ensemble *e, double samples, double *matrix, double *means)
{
    const rh_plan *plan = e->made_for.plan;
    const size_t count = plan->controls.count, channels = plan->estimators.action;
    double *fit = e->calibration.coefficients;
    for (size_t m = 0, at = 0; m < count; m++) {
        means[m] = rh_tally_total(e, plan->tally.controls + m) / samples;
        for (size_t n = 0; n <= m; n++, at++)
            matrix[at] = rh_tally_total(e, plan->tally.gram + at) / samples - means[m] * means[n];
        matrix[at - 1] = matrix[at - 1] * (1 + 1e-5) + 1e-6;
    }
    for (size_t channel = 0; channel < channels; channel++) {
        const double mean = rh_tally_total(e, rh_series_at(plan, channel, 0) + RH_SUM) / samples;
        for (size_t m = 0; m < count; m++)
            fit[channel * count + m] =
                rh_tally_total(e, plan->tally.cross + channel * count + m) / samples - mean * means[m];
    }
    /* The packed solver is unblocked, so its bits do not depend on the number of threads. */
    const lapack_int order = (lapack_int)count;
    const bool is_solved = LAPACKE_dppsv(LAPACK_COL_MAJOR, 'U', order, (lapack_int)channels, matrix, fit, order) == 0;
    for (size_t i = 0; i < channels * count; i++)
        fit[i] = is_solved ? restraint * fit[i] : 0;
}

rh_status rh_calibration_learn(rh_ensemble *e, const rh_record *record, bool is_last, rh_error *error)
{
    const rh_plan *plan = e->made_for.plan;
    const rh_estimators *estimators = &plan->estimators;
    const size_t count = plan->controls.count;
    const double samples = (double)record->samples * (double)e->made_for.replicas;
    rh_pool scratch = {0};
    double *averages = RH_NEW(&scratch, double, estimators->channels);
    double *matrix = RH_NEW(&scratch, double, count *count), *means = RH_NEW(&scratch, double, count);
    if (scratch.failed) {
        rh_pool_free(&scratch);
        return RH_OUT_OF_MEMORY(error);
    }
    /* An average whose weight is lost in its noise may be anything, and would make a wild shift. */
    const size_t first = rh_series_at(plan, 0, 0);
    const double weight = rh_tally_total(e, first + RH_WEIGHT);
    const bool is_known = weight * weight > 10 * rh_tally_total(e, first + RH_WEIGHT_SQUARE);
    if (count && is_last && is_known && 4 * samples >= samples_per_control * (double)count)
        fit_controls(e, samples, matrix, means);
    for (size_t channel = 0; channel < estimators->channels; channel++)
        averages[channel] = rh_average_plain(record, channel).value;
    for (size_t channel = 0; channel < estimators->channels; channel++)
        if ((is_known || channel >= estimators->action) && isfinite(averages[channel]))
            e->calibration.shifts[channel] = averages[channel];
    for (size_t r = 1; r < estimators->resolutions && is_known; r++)
        e->calibration.scales[r] = rh_tally_total(e, rh_series_at(plan, 0, r) + RH_WEIGHT) / weight;
    rh_pool_free(&scratch);
    return RH_OK;
}
