#include "pimd/statistics/calibration.h"

#include "pimd/statistics/averages.h"

#include <lapacke.h>
#include <math.h>

/* A fit from n independent samples for each control adds 1 / n to the variance that it leaves. A round that was cut
 * short is still fitted if it has this share of them. */
static const double samples_per_control = 200, least_share_of_samples = 0.25;
/* Nearly all are independent with harmonic steps, and where each starts a trajectory and they are far apart. */
static const double independent_samples_per_control = 50;

/* Controls may be nearly alike, so this share of the normal equations' diagonal is added to it, and this amount. The
 * controls are of order one. */
static const double relative_ridge = 1e-5, absolute_ridge = 1e-6;
/* A level's control whose mean is this far from zero, beside its variance, owes its balance to samples that the round
 * has not met. It gets a variance that keeps it out of the fit. */
static const double most_squared_mean = 0.02, barring_variance = 1e100;

/* Controls take away a little less than they could. What is left of the plain noise covers what the fit never saw. */
static const double shrinkage = 0.97;
/* An average whose weights add up to fewer effective samples than this may be anything, and would make a wild shift. */
static const double fewest_effective_samples = 10;

void rh_calibration_guess(rh_ensemble *ensemble)
{
    const rh_measurement *measurement = &ensemble->plan->measurement;
    for (size_t channel = 0; channel < measurement->count; channel++)
        ensemble->calibration.shifts[channel] = measurement->channels[channel].first_shift;
}

double rh_samples_to_fit(const rh_plan *plan)
{
    const bool are_independent = plan->harmonic.width || rh_is_of_real_time(&plan->measurement.correlation);
    return (are_independent ? independent_samples_per_control : samples_per_control) * (double)plan->controls.count;
}

static double column_total(const rh_ensemble *ensemble, size_t channel, size_t view, rh_moment moment)
{
    const rh_plan *plan = ensemble->plan;
    return rh_tally_total(ensemble, rh_sums_at(plan, rh_column_of(plan, channel, view)) + moment);
}

/* Least squares, by the normal equations. */
static void fit_controls(rh_ensemble *ensemble, double samples, double *matrix, double *means)
{
    const rh_plan *plan = ensemble->plan;
    const size_t count = plan->controls.count, channels = plan->measurement.action;
    double *fit = ensemble->calibration.coefficients;
    for (size_t i = 0, at = 0; i < count; i++) {
        means[i] = rh_tally_total(ensemble, plan->tally.controls + i) / samples;
        for (size_t j = 0; j <= i; j++, at++)
            matrix[at] =
                rh_row_total(ensemble, ensemble->fit_sums, plan->fit.gram + at) / samples - means[i] * means[j];
        matrix[at - 1] = matrix[at - 1] * (1 + relative_ridge) + absolute_ridge;
        const bool is_lopsided = means[i] * means[i] > most_squared_mean * matrix[at - 1];
        if (i >= plan->controls.of_forces && is_lopsided) matrix[at - 1] = barring_variance;
    }
    for (size_t channel = 0, at = 0; channel < channels; channel++) {
        const double mean = column_total(ensemble, channel, 0, RH_SUM) / samples;
        for (size_t i = 0; i < count; i++, at++)
            fit[at] = rh_row_total(ensemble, ensemble->fit_sums, plan->fit.cross + at) / samples - mean * means[i];
    }
    /* The packed solver is unblocked, so its bits do not depend on the number of threads. */
    const lapack_int order = (lapack_int)count;
    const bool is_solved = LAPACKE_dppsv(LAPACK_COL_MAJOR, 'U', order, (lapack_int)channels, matrix, fit, order) == 0;
    for (size_t i = 0; i < channels * count; i++)
        fit[i] = is_solved ? shrinkage * fit[i] : 0;
}

rh_status rh_calibration_learn(const rh_batches *round, bool is_last, rh_error *error)
{
    rh_ensemble *ensemble = round->ensemble;
    const rh_measurement *measurement = &ensemble->plan->measurement;
    const size_t count = ensemble->plan->controls.count, weighed = measurement->weighed;
    const double samples = rh_total_samples(round);
    rh_pool scratch = {0};
    double *averages = RH_NEW(&scratch, double, measurement->count);
    double *matrix = RH_NEW(&scratch, double, count *count), *means = RH_NEW(&scratch, double, count);
    if (scratch.failed) {
        rh_pool_free(&scratch);
        return RH_OUT_OF_MEMORY(error);
    }
    const double weight = column_total(ensemble, weighed, 0, RH_WEIGHT);
    const bool is_known =
        weight * weight > fewest_effective_samples * column_total(ensemble, weighed, 0, RH_WEIGHT_SQUARE);
    if (count && is_last && is_known && samples >= least_share_of_samples * rh_samples_to_fit(ensemble->plan))
        fit_controls(ensemble, samples, matrix, means);
    for (size_t channel = 0; channel < measurement->count; channel++)
        averages[channel] = rh_average_plain(round, channel).value;
    for (size_t channel = 0; channel < measurement->count; channel++)
        if ((is_known || channel >= measurement->action) && isfinite(averages[channel]))
            ensemble->calibration.shifts[channel] = averages[channel];
    for (size_t view = 1; view < measurement->view_count && is_known; view++)
        ensemble->calibration.scales[view] = column_total(ensemble, weighed, view, RH_WEIGHT) / weight;
    rh_pool_free(&scratch);
    return RH_OK;
}
