#include "pimd/sampling/averages.h"

#include <gsl/gsl_cdf.h>
#include <math.h>

/* With fewer replicas than this, long batches within them make up the number. */
enum { ENOUGH_UNITS = 16, MOST_PARTS = 8 };

/* Adds factor times one series' ratio to the influences, and returns the ratio. */
static double add_part(rh_average *average, size_t series, double factor)
{
    const rh_record *record = average->record;
    const rh_ensemble *e = record->ensemble;
    const size_t at = e->made_for.plan->tally.series + series * RH_MOMENTS;
    const double weight = rh_tally_total(e, at + RH_WEIGHT), ratio = rh_tally_total(e, at + RH_SUM) / weight;
    average->parts[average->count].series = series;
    average->parts[average->count].ratio = ratio;
    average->parts[average->count++].slope = factor * (double)record->samples * (double)e->made_for.replicas / weight;
    return ratio;
}

static rh_average combine(const rh_record *record, size_t channel, const double factors[RH_MAX_RESOLUTIONS])
{
    const rh_plan *plan = record->ensemble->made_for.plan;
    const rh_estimators *e = &plan->estimators;
    const double beta = plan->c->beta;
    rh_average average = {.record = record};
    double factor_sum = 0;
    for (size_t r = 0; r < RH_MAX_RESOLUTIONS; r++) {
        if (factors[r] == 0) continue;
        factor_sum += factors[r];
        average.value += factors[r] * add_part(&average, channel * e->resolutions + r, factors[r]);
        if (channel != e->heat_capacity) continue;
        const double offset = beta * add_part(&average, e->energy * e->resolutions + r, factors[r]);
        average.value -= factors[r] * offset * offset;
        average.parts[average.count - 1].slope *= -2 * beta * offset;
    }
    average.value += factor_sum * record->ensemble->calibration.shifts[channel];
    return average;
}

rh_average rh_average_plain(const rh_record *record, size_t channel)
{
    return combine(record, channel, (const double[]){1, 0, 0});
}

/* The bead bias of harmonic wells with the survey's frequencies, from Z_N = 1 / (2 sinh(N asinh(beta omega / 2 N))). */
static double harmonic_bias(const rh_plan *plan, size_t channel, double beads)
{
    const rh_estimators *e = &plan->estimators;
    const bool is_half = channel == e->potential || channel == e->kinetic;
    if (channel != e->energy && channel != e->heat_capacity && !is_half) return 0;
    double energy = 0, heat_capacity = 0;
    for (size_t j = 0; j < plan->dimension; j++) {
        const double half = plan->c->beta * plan->survey->extents[j].frequency / 2;
        if (half == 0) continue;
        const double x = half / beads, root = hypot(1, x), angle = beads * asinh(x), ring = half / (root * tanh(angle));
        energy += (ring - half / tanh(half)) / plan->c->beta;
        heat_capacity += pow(half / (root * sinh(angle)), 2) + ring * pow(x / root, 2) - pow(half / sinh(half), 2);
    }
    return channel == e->heat_capacity ? heat_capacity : is_half ? energy / 2 : energy;
}

rh_average rh_average_of(const rh_record *record, size_t channel, const double factors[RH_MAX_RESOLUTIONS])
{
    const rh_plan *plan = record->ensemble->made_for.plan;
    rh_average average = combine(record, channel, factors);
    for (int r = 0; r < RH_MAX_RESOLUTIONS; r++)
        average.value -= factors[r] * harmonic_bias(plan, channel, ldexp((double)plan->beads, -r));
    return average;
}

rh_average rh_average_best(const rh_record *record, size_t channel)
{
    if (record->ensemble->made_for.plan->estimators.resolutions == 1) return rh_average_plain(record, channel);
    return rh_average_of(record, channel, (const double[]){4.0 / 3, 1 - 4.0 / 3, 0});
}

double rh_influence(const rh_average *average, size_t replica, size_t from, size_t to)
{
    const rh_record *record = average->record;
    double influence = 0;
    for (size_t i = 0; i < average->count; i++) {
        const size_t series = average->parts[i].series;
        const double sum =
            rh_record_at(record, to, series, RH_SUM, replica) - rh_record_at(record, from, series, RH_SUM, replica);
        const double weight = rh_record_at(record, to, series, RH_WEIGHT, replica) -
                              rh_record_at(record, from, series, RH_WEIGHT, replica);
        influence += average->parts[i].slope * (sum - average->parts[i].ratio * weight);
    }
    return influence;
}

rh_noise rh_average_noise(const rh_average *average)
{
    const rh_record *record = average->record;
    const size_t replicas = record->ensemble->made_for.replicas, batches = rh_record_batches(record);
    size_t parts = 1;
    while (parts * replicas < ENOUGH_UNITS && parts < MOST_PARTS && 2 * parts <= batches)
        parts *= 2;
    const double units = (double)(parts * replicas);
    if (units < 2) return (rh_noise){(double)NAN, 0};
    double squares = 0;
    for (size_t replica = 0; replica < replicas; replica++)
        for (size_t part = 0; part < parts; part++)
            squares += pow(rh_influence(average, replica, batches * part / parts, batches * (part + 1) / parts), 2);
    return (rh_noise){sqrt(squares * units / (units - 1)) / ((double)record->samples * (double)replicas), units - 1};
}

double rh_noise_quantile(rh_noise noise, double probability)
{
    return noise.freedom > 0 ? gsl_cdf_tdist_Qinv(probability / 2, noise.freedom) : (double)NAN;
}

double rh_sample_variance(const rh_record *record, size_t channel)
{
    const rh_ensemble *e = record->ensemble;
    const size_t at = rh_series_at(e->made_for.plan, channel, 0);
    const double count = (double)record->samples * (double)e->made_for.replicas;
    const double mean = rh_tally_total(e, at + RH_SUM) / count, weight = rh_tally_total(e, at + RH_WEIGHT) / count;
    return fmax(rh_tally_total(e, at + RH_SQUARE) / count - mean * mean, 0) / (weight * weight);
}
