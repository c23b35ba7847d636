/* The bias that a finite step leaves in a sampled value: the time step, or beta / N in imaginary time.
 * These are plain values, and no call fails. */
#ifndef RH_COMPARE_VERDICT_BIAS_H
#define RH_COMPARE_VERDICT_BIAS_H

#include <stdbool.h>

typedef struct {
    double value, ci95; /* ci95 is the half-width of the 95% interval */
} rh_measured;

/* A bias is bounded where the sampler has taken it off by extrapolation. Its size is then 0. */
typedef enum { RH_BIAS_NONE, RH_BIAS_EXACT, RH_BIAS_ESTIMATED, RH_BIAS_BOUNDED, RH_BIAS_UNKNOWN } rh_bias_source;

/* Zeroed, there is no bias. */
typedef struct {
    rh_bias_source source;
    double size;
    double systematic_error; /* how far off `size` may be, noise apart */
    /* An estimate is weight * (the value - a second run's value), and so has the noise of both runs. */
    double weight, second_ci95;
    const char *why_unreliable; /* the second run's own text, or NULL if that run can be trusted */
} rh_bias;

rh_bias rh_bias_unknown(void);
/* On what is left of a bias that was extrapolated away or estimated; else 0. */
double rh_bias_bound(const rh_bias *bias);

/* The bias in `run`, if it is of this order in the step, from an independent run whose step is `ratio` times as long.
 * The ratio must not be 1. */
rh_bias rh_bias_estimate(rh_measured run, rh_measured second, double ratio, double order);

/* The 95% interval of bias->size, given that of the value. 0 unless it is an estimate. */
double rh_bias_ci95(const rh_bias *bias, double value_ci95);

/* Whether the bias stands clear of its own noise, and of `other_error` beside that. */
bool rh_bias_is_significant(const rh_bias *bias, double value_ci95, double other_error);

#endif
