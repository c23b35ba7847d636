/* The table of a curve, and its divided differences. Interval i runs from point i to point i + 1. */
#ifndef RH_COMMON_FORMULA_CURVE_POINTS_H
#define RH_COMMON_FORMULA_CURVE_POINTS_H

#include <stdbool.h>
#include <stddef.h>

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

static inline ptrdiff_t rh_curve_intervals(const rh_curve_points *points)
{
    return (ptrdiff_t)points->count - 1;
}

/* A periodic table has every interval, also those before its first and after its last. */
static inline bool rh_curve_has_interval(const rh_curve_points *points, ptrdiff_t i)
{
    return points->is_periodic || (i >= 0 && i < rh_curve_intervals(points));
}

/* The place in the table of point or interval i. */
static inline ptrdiff_t rh_curve_place(const rh_curve_points *points, ptrdiff_t i)
{
    const ptrdiff_t period = rh_curve_intervals(points);
    if (!points->is_periodic || period < 1) return i;
    return i < 0 || i >= period ? (i % period + period) % period : i;
}

/* The width, the rise and the mean slope of interval i. All are 0 if there is no such interval. */
static inline double rh_curve_width(const rh_curve_points *points, ptrdiff_t i)
{
    const ptrdiff_t at = rh_curve_place(points, i);
    return rh_curve_has_interval(points, i) ? points->x[at + 1] - points->x[at] : 0;
}

static inline double rh_curve_rise(const rh_curve_points *points, ptrdiff_t i)
{
    const ptrdiff_t at = rh_curve_place(points, i);
    return rh_curve_has_interval(points, i) ? points->y[at + 1] - points->y[at] : 0;
}

static inline double rh_curve_secant(const rh_curve_points *points, ptrdiff_t i)
{
    return rh_curve_has_interval(points, i) ? rh_curve_rise(points, i) / rh_curve_width(points, i) : 0;
}

/* Half the curvature of the parabola through point i and its two neighbours, or 0 if it lacks one. */
static inline double rh_curve_bend(const rh_curve_points *points, ptrdiff_t i)
{
    if (!rh_curve_has_interval(points, i - 1) || !rh_curve_has_interval(points, i)) return 0;
    return (rh_curve_secant(points, i) - rh_curve_secant(points, i - 1)) /
           (rh_curve_width(points, i - 1) + rh_curve_width(points, i));
}

#endif
