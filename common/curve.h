/* A smooth curve through a table of points. Safe to evaluate from several threads. */
#ifndef RH_COMMON_CURVE_H
#define RH_COMMON_CURVE_H

typedef struct rh_curve rh_curve;

/* Both give NaN outside the table's range, unless the curve is periodic. */
double rh_curve_value(const rh_curve *curve, double x);
double rh_curve_slope(const rh_curve *curve, double x);

#endif
