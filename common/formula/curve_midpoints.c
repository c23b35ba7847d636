/* The polynomial through the points round an interval, taken from the smoother side where the two differ much, so that
 * a spike or a cusp spoils only its own intervals. This is the essentially non-oscillatory interpolation of
 * A. Harten et al., J. Comput. Phys. 71, 231 (1987). */
#include "common/formula/curve_midpoints.h"

#include "common/formula/curve_shape.h"

#include <math.h>

enum {
    STENCIL = 6,         /* points: two orders above a cubic spline, so that the difference is the spline's error */
    REACH = STENCIL - 2, /* points on either side of the interval */
    WINDOW = 2 + 2 * REACH
};

/* A centred stencil is the most accurate, so it is given up only for one this many times as smooth. */
static const double centre_preference = 4;

/* The points round an interval, measured from its start and in units of its width. It starts at point REACH. */
typedef struct {
    double x[WINDOW];
    double differences[STENCIL][WINDOW]; /* [order][first point] */
    int first, last;                     /* the points that the table has */
} window;

static window window_round(const rh_curve_points *points, ptrdiff_t i)
{
    window w = {.first = REACH, .last = REACH};
    const double width = rh_curve_width(points, i);
    double *y = w.differences[0];
    for (; w.last + 1 < WINDOW && rh_curve_has_interval(points, i + w.last - REACH); w.last++) {
        w.x[w.last + 1] = w.x[w.last] + rh_curve_width(points, i + w.last - REACH) / width;
        y[w.last + 1] = y[w.last] + rh_curve_rise(points, i + w.last - REACH);
    }
    for (; w.first > 0 && rh_curve_has_interval(points, i + w.first - REACH - 1); w.first--) {
        w.x[w.first - 1] = w.x[w.first] - rh_curve_width(points, i + w.first - REACH - 1) / width;
        y[w.first - 1] = y[w.first] - rh_curve_rise(points, i + w.first - REACH - 1);
    }
    for (int order = 1; order < STENCIL; order++)
        for (int k = w.first; k + order <= w.last; k++)
            w.differences[order][k] =
                (w.differences[order - 1][k + 1] - w.differences[order - 1][k]) / (w.x[k + order] - w.x[k]);
    return w;
}

/* Whether the stencil of `order` points from `first` should take the point before it, and not the one after. */
static bool grows_back(const window *w, int first, int order)
{
    if (first == w->first || first + order > w->last) return first > w->first;
    const double back = fabs(w->differences[order][first - 1]), on = fabs(w->differences[order][first]);
    const bool back_is_nearer = 0.5 - w->x[first - 1] < w->x[first + order] - 0.5;
    return back_is_nearer ? back <= centre_preference * on : centre_preference * back < on;
}

double rh_curve_midpoint(const rh_curve_points *points, ptrdiff_t i)
{
    const window w = window_round(points, i);
    double value = w.differences[0][REACH + 1] / 2, product = -0.25;
    for (int order = 2, first = REACH; order < STENCIL && order <= w.last - w.first; order++) {
        const bool back = grows_back(&w, first, order);
        first -= back;
        value += product * w.differences[order][first];
        product *= 0.5 - w.x[back ? first : first + order];
    }
    const rh_curve_room room = rh_curve_room_in(points, i);
    return fmin(fmax(points->y[i] + value, room.lowest), room.highest);
}
