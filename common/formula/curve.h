/* A smooth curve through a table of points. Safe to evaluate from several threads. */
#ifndef RH_COMMON_FORMULA_CURVE_H
#define RH_COMMON_FORMULA_CURVE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct rh_curve rh_curve;

enum { RH_CURVE_LEAST_POINTS = 4 };
/* No value may be larger than this, and no spacing smaller than its inverse, so that y / spacing^3 stays finite. */
#define RH_CURVE_LARGEST 1e60

/* There are at least RH_CURVE_LEAST_POINTS, and x rises. If it is periodic, the last point is the first a period on. */
typedef struct {
    const char *name; /* is kept, not copied */
    const double *x, *y;
    size_t count;
    bool is_periodic;
} rh_curve_points;

typedef struct {
    const char *name;
    double lower, upper; /* of the table */
    bool is_periodic;
    uint64_t fingerprint;
} rh_curve_info;

/* Copies x and y. The caller frees the curve. NULL if memory runs out, which rh_curve_free takes too. */
rh_curve *rh_curve_new(const rh_curve_points *points);
void rh_curve_free(const rh_curve *curve);
rh_curve_info rh_curve_describe(const rh_curve *curve);

/* Both give NaN outside the table's range, unless the curve is periodic. */
double rh_curve_value(const rh_curve *curve, double x);
double rh_curve_slope(const rh_curve *curve, double x);

#endif
