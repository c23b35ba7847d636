/* Averages and their noise. Every result is a smooth function of ratios <y> / <weight>, so to first order its error is
 * a sum of influences (y - ratio * weight) / <weight>. Replicas are independent, and the spread of their summed
 * influences gives the standard error whatever the correlations within each. */
#ifndef RH_PIMD_SAMPLING_AVERAGES_H
#define RH_PIMD_SAMPLING_AVERAGES_H

#include "pimd/sampling/record.h"

/* A number, and the series that it depends on. */
typedef struct {
    const rh_record *record;
    double value;
    struct {
        size_t series;
        double ratio, slope;
    } parts[2 * RH_MAX_RESOLUTIONS];
    size_t count;
} rh_average;

/* The sum over resolutions of factors[r] times the channel's average there. Energies and the heat capacity are less the
 * bias that harmonic wells would have, which vanishes in the limit and leaves less to extrapolate. */
rh_average rh_average_of(const rh_record *record, size_t channel, const double factors[RH_MAX_RESOLUTIONS]);
/* For the N-bead ring itself. */
rh_average rh_average_plain(const rh_record *record, size_t channel);
/* What is reported: with three resolutions, Richardson's extrapolation (4 A_N - A_N/2) / 3. */
rh_average rh_average_best(const rh_record *record, size_t channel);

/* One replica's influences, summed over batches [from, to). */
double rh_influence(const rh_average *average, size_t replica, size_t from, size_t to);

typedef struct {
    double standard_error, freedom; /* NAN and 0 if there is too little to tell */
} rh_noise;
rh_noise rh_average_noise(const rh_average *average);

/* The multiple of the standard error that noise exceeds, either way, with this probability. */
double rh_noise_quantile(rh_noise noise, double probability);

static inline double rh_ci95(rh_noise noise)
{
    return rh_noise_quantile(noise, 0.05) * noise.standard_error;
}

/* Of one sample of the channel, for the N-bead ring. */
double rh_sample_variance(const rh_record *record, size_t channel);

#endif
