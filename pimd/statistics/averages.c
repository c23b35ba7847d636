#include "pimd/statistics/averages.h"

#include <gsl/gsl_cdf.h>
#include <math.h>

/* With 16 independent units, Student's t is within a tenth of the normal quantile. With fewer replicas than that, long
 * segments within them make up the number; but no more than 8 from each, or they would not be independent. */
enum { ENOUGH_UNITS = 16, MOST_SEGMENTS = 8 };

/* Adds factor times one column's ratio to the influences, and returns the ratio. */
static double add_part(rh_average *average, size_t column, double factor)
{
    const rh_batches *batches = average->batches;
    const rh_ensemble *ensemble = batches->ensemble;
    const size_t sums = rh_sums_at(ensemble->plan, column);
    const double weight = rh_tally_total(ensemble, sums + RH_WEIGHT);
    const double ratio = rh_tally_total(ensemble, sums + RH_SUM) / weight;
    const double slope = factor * (double)batches->samples * (double)ensemble->replicas / weight;
    average->parts[average->count++] = (rh_dependence){.column = column, .ratio = ratio, .slope = slope};
    return ratio;
}

/* A variance's channel holds a mean square about a shift, so the square of the mean is taken off. */
static void subtract_squared_mean(rh_average *average, const rh_channel *channel, size_t view, double factor)
{
    const size_t column = rh_column_of(average->batches->ensemble->plan, channel->mean_channel, view);
    const double offset = channel->mean_scale * add_part(average, column, factor);
    average->value -= factor * offset * offset;
    average->parts[average->count - 1].slope *= -2 * channel->mean_scale * offset;
}

/* From the ratio that was just added, which is scale (<a> / <b> - 1), to scale ln(<a> / <b>). */
static double take_logarithm(rh_average *average, double scale)
{
    rh_dependence *part = &average->parts[average->count - 1];
    part->slope /= 1 + part->ratio / scale;
    return scale * log1p(part->ratio / scale);
}

static rh_average combine(const rh_batches *batches, size_t channel, const double factors[RH_MAX_VIEWS])
{
    const rh_plan *plan = batches->ensemble->plan;
    const rh_channel *traits = &plan->measurement.channels[channel];
    rh_average average = {.batches = batches};
    double factor_sum = 0;
    for (size_t v = 0; v < RH_MAX_VIEWS; v++) {
        if (factors[v] == 0) continue;
        factor_sum += factors[v];
        const double ratio = add_part(&average, rh_column_of(plan, channel, v), factors[v]);
        average.value += factors[v] * (traits->log_scale != 0 ? take_logarithm(&average, traits->log_scale) : ratio);
        if (traits->mean_channel != RH_NO_CHANNEL) subtract_squared_mean(&average, traits, v, factors[v]);
    }
    average.value += factor_sum * batches->ensemble->calibration.shifts[channel];
    return average;
}

rh_average rh_average_plain(const rh_batches *batches, size_t channel)
{
    return combine(batches, channel, (const double[RH_MAX_VIEWS]){1});
}

rh_average rh_average_of(const rh_batches *batches, size_t channel, const double factors[RH_MAX_VIEWS])
{
    const rh_measurement *measurement = &batches->ensemble->plan->measurement;
    rh_average average = combine(batches, channel, factors);
    for (size_t v = 0; v < measurement->view_count; v++)
        average.value -= factors[v] * measurement->channels[channel].known_bead_bias[measurement->views[v].resolution];
    return average;
}

rh_average rh_average_best(const rh_batches *batches, size_t channel)
{
    if (!batches->ensemble->plan->measurement.extrapolates) return rh_average_plain(batches, channel);
    return rh_average_of(batches, channel, (const double[RH_MAX_VIEWS]){4.0 / 3, 1 - 4.0 / 3});
}

static double sum_between(const rh_batches *batches, size_t from, size_t to, size_t column, rh_moment moment,
                          size_t replica)
{
    return rh_batches_at(batches, to, column, moment, replica) - rh_batches_at(batches, from, column, moment, replica);
}

double rh_influence(const rh_average *average, size_t replica, size_t from, size_t to)
{
    double influence = 0;
    for (const rh_dependence *part = average->parts; part < average->parts + average->count; part++) {
        const double sum = sum_between(average->batches, from, to, part->column, RH_SUM, replica);
        const double weight = sum_between(average->batches, from, to, part->column, RH_WEIGHT, replica);
        influence += part->slope * (sum - part->ratio * weight);
    }
    return influence;
}

static size_t segments_in(const rh_batches *batches)
{
    size_t segments = 1;
    while (segments * batches->ensemble->replicas < ENOUGH_UNITS && segments < MOST_SEGMENTS &&
           2 * segments <= rh_batches_count(batches))
        segments *= 2;
    return segments;
}

size_t rh_unit_count(const rh_batches *batches)
{
    return segments_in(batches) * batches->ensemble->replicas;
}

static double influence_of_unit(const rh_average *average, size_t segments, size_t unit)
{
    const size_t count = rh_batches_count(average->batches), i = unit % segments;
    return rh_influence(average, unit / segments, count * i / segments, count * (i + 1) / segments);
}

double rh_deviation_of_unit(const rh_average *average, size_t unit)
{
    const rh_batches *batches = average->batches;
    const double units = (double)rh_unit_count(batches);
    return influence_of_unit(average, segments_in(batches), unit) * sqrt(units / (units - 1)) /
           rh_total_samples(batches);
}

rh_noise rh_average_noise(const rh_average *average)
{
    const rh_batches *batches = average->batches;
    const size_t segments = segments_in(batches), count = rh_unit_count(batches);
    const double units = (double)count;
    if (units < 2) return (rh_noise){.standard_error = (double)NAN};
    double squares = 0;
    for (size_t unit = 0; unit < count; unit++)
        squares += pow(influence_of_unit(average, segments, unit), 2);
    return (rh_noise){.standard_error = sqrt(squares * units / (units - 1)) / rh_total_samples(batches),
                      .freedom = units - 1};
}

double rh_noise_quantile(double freedom, double probability)
{
    return freedom > 0 ? gsl_cdf_tdist_Qinv(probability / 2, freedom) : (double)NAN;
}

double rh_sample_variance(const rh_batches *batches, size_t channel)
{
    const rh_ensemble *ensemble = batches->ensemble;
    const size_t sums = rh_sums_at(ensemble->plan, rh_column_of(ensemble->plan, channel, 0));
    const double count = rh_total_samples(batches);
    const double mean = rh_tally_total(ensemble, sums + RH_SUM) / count;
    const double weight = rh_tally_total(ensemble, sums + RH_WEIGHT) / count;
    return fmax(rh_tally_total(ensemble, sums + RH_SQUARE) / count - mean * mean, 0) / (weight * weight);
}

double rh_bridge_overlap(const rh_batches *batches, size_t channel)
{
    const rh_plan *plan = batches->ensemble->plan;
    const rh_channel *traits = &plan->measurement.channels[channel];
    const size_t sums = rh_sums_at(plan, rh_column_of(plan, channel, 0));
    const double below = rh_tally_total(batches->ensemble, sums + RH_WEIGHT) / rh_total_crossings(batches);
    const double log_ratio = (rh_average_plain(batches, channel).value - traits->log_offset) / traits->log_scale;
    return isfinite(log_ratio) ? fmax(below, 0) * exp(fmin(log_ratio, 0)) : 0;
}

double rh_effective_weights(const rh_ensemble *ensemble, size_t view)
{
    const size_t sums =
        rh_sums_at(ensemble->plan, rh_column_of(ensemble->plan, ensemble->plan->measurement.weighed, view));
    return pow(rh_tally_total(ensemble, sums + RH_WEIGHT), 2) / rh_tally_total(ensemble, sums + RH_WEIGHT_SQUARE);
}
