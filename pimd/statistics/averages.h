/* Averages and their noise. Every result is a smooth function of ratios <y> / <weight>, so to first order its error is
 * a sum of influences (y - ratio * weight) / <weight>: the delta method. Replicas are independent, and the spread of
 * their summed influences gives the standard error whatever the correlations within each. */
#ifndef RH_PIMD_STATISTICS_AVERAGES_H
#define RH_PIMD_STATISTICS_AVERAGES_H

#include "pimd/sampling/batches.h"

/* One ratio that a number depends on, and the number's slope by it for one sample. */
typedef struct {
    size_t column;
    double ratio, slope;
} rh_dependence;

/* A number, and what it depends on. It holds until the batches change. */
typedef struct {
    const rh_batches *batches;
    double value;
    rh_dependence parts[2 * RH_MAX_VIEWS];
    size_t count;
} rh_average;

/* The sum over views of factors[view] times the channel's average there, less its known bead bias. That vanishes in
 * the limit, and leaves less to extrapolate. */
rh_average rh_average_of(const rh_batches *batches, size_t channel, const double factors[RH_MAX_VIEWS]);
/* For the N-bead ring itself. */
rh_average rh_average_plain(const rh_batches *batches, size_t channel);
/* What is reported: where the run extrapolates, Richardson's extrapolation (4 A_N - A_N/2) / 3. */
rh_average rh_average_best(const rh_batches *batches, size_t channel);

/* One replica's influences, summed over batches [from, to). */
double rh_influence(const rh_average *average, size_t replica, size_t from, size_t to);

typedef struct {
    double standard_error, freedom; /* NAN and 0 if there is too little to tell */
} rh_noise;
rh_noise rh_average_noise(const rh_average *average);

/* That noise comes from so many independent parts of the run. The squares of their deviations add up to its square. */
size_t rh_unit_count(const rh_batches *batches);
double rh_deviation_of_unit(const rh_average *average, size_t unit);

/* The multiple of a standard error with this many degrees of freedom that noise exceeds, either way, with this
 * probability: Student's t. */
double rh_noise_quantile(double freedom, double probability);

static inline double rh_ci95(rh_noise noise)
{
    return rh_noise_quantile(noise.freedom, 0.05) * noise.standard_error;
}

/* Of one sample of the channel, for the N-bead ring. */
double rh_sample_variance(const rh_batches *batches, size_t channel);

/* For a channel that is a logarithm: the lesser of its bridge's two averages. It is 1/2 for two equal weights. */
double rh_bridge_overlap(const rh_batches *batches, size_t channel);

/* How many samples of equal weight would be as good as those of a view: L. Kish, Survey Sampling (Wiley, 1965). */
double rh_effective_weights(const rh_ensemble *ensemble, size_t view);

#endif
