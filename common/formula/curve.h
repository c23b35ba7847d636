/* A smooth curve through a table of points. Safe to evaluate from several threads. */
#ifndef RH_COMMON_FORMULA_CURVE_H
#define RH_COMMON_FORMULA_CURVE_H

#include "common/formula/curve_points.h"

#include <stdint.h>

typedef struct rh_curve rh_curve;

/* Each is a cubic between its knots, and has a continuous slope. */
typedef enum {
    RH_SHAPE_KEEPING,  /* the cubic spline, mended where it would make a well or a barrier that the table has not */
    RH_SECOND_OPINION, /* keeps the shape too, and errs the other way: it is about twice the first one's error from it
                        */
    RH_PLAIN_SPLINE,   /* never mended, as in release 0.1.0 */
    RH_INTERPOLANT_COUNT
} rh_interpolant;

typedef struct {
    const char *name;
    double lower, upper; /* of the table */
    bool is_periodic;
    bool is_mended; /* then it is no plain spline, and its curvature jumps at some knots */
    /* Where its cubics meet, rising from lower to upper: the table's points, and for RH_SECOND_OPINION more between
     * them. They live as long as the curve. */
    const double *knots;
    size_t knot_count;
    uint64_t fingerprint; /* of the table, whatever the interpolant */
} rh_curve_info;

/* Copies x and y. The caller frees the curve. NULL if memory runs out, which rh_curve_free takes too. */
rh_curve *rh_curve_new(const rh_curve_points *points, rh_interpolant interpolant);
void rh_curve_free(const rh_curve *curve);
rh_curve_info rh_curve_describe(const rh_curve *curve);

/* Both give NaN outside the table's range, unless the curve is periodic. */
double rh_curve_value(const rh_curve *curve, double x);
double rh_curve_slope(const rh_curve *curve, double x);

#endif
