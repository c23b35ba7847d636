/* A second opinion of a curve's value in the middle of each interval. */
#ifndef RH_COMMON_FORMULA_CURVE_MIDPOINTS_H
#define RH_COMMON_FORMULA_CURVE_MIDPOINTS_H

#include "common/formula/curve_points.h"

/* Estimates the true value without a spline, and gives the one as far beyond that as `first_opinion` falls short. So
 * the two opinions enclose the truth even if the estimate finds only half the error. It keeps to the shape of the
 * table. */
double rh_curve_midpoint(const rh_curve_points *points, ptrdiff_t i, double first_opinion);

#endif
