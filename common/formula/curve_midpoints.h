/* A second opinion of a curve's value in the middle of each interval, which owes nothing to a spline. */
#ifndef RH_COMMON_FORMULA_CURVE_MIDPOINTS_H
#define RH_COMMON_FORMULA_CURVE_MIDPOINTS_H

#include "common/formula/curve_points.h"

/* It keeps to the shape of the table. */
double rh_curve_midpoint(const rh_curve_points *points, ptrdiff_t i);

#endif
