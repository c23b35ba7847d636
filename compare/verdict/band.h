/* A band that holds at all points of a sampled curve at once. No call fails. */
#ifndef RH_COMPARE_VERDICT_BAND_H
#define RH_COMPARE_VERDICT_BAND_H

#include <stddef.h>

/* The shares of independent parts of a run in the noise of each point. The covariance of two points is the sum over the
 * units of their products, with units - 1 degrees of freedom. */
typedef struct {
    const double *deviations; /* [unit][point] */
    size_t units, points;
} rh_curve_noise;

/* A point, and how far its value lies from what it should be. */
typedef struct {
    size_t index;
    double remainder;
} rh_band_point;

/* From 0 for two points that stray together to pi / 2 for two that stray apart, or of which nothing is known. */
double rh_band_angle(rh_curve_noise noise, rh_band_point first, rh_band_point second);

/* The chance of a false alarm at which to test each point by Student's t, so that all together keep to `false_alarm`.
 * The points are `count` + 1, in any order, and `angles` are those between each and the next. */
double rh_band_false_alarm(const double *angles, size_t count, double degrees_of_freedom, double false_alarm);

#endif
