/* Mends a cubic spline that overshoots, by changing its slopes at the points. */
#ifndef RH_COMMON_FORMULA_CURVE_SLOPES_H
#define RH_COMMON_FORMULA_CURVE_SLOPES_H

#include "common/formula/curve_points.h"

/* Given the spline's slope at each point, fills in `slopes` so that no piece overshoots. Where the spline needs no
 * change they are its own, to the bit. False if memory runs out. */
bool rh_curve_mend_slopes(const rh_curve_points *points, const double *spline_slopes, double *slopes);

#endif
