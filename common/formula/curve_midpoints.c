/* The polynomial through the points round an interval, taken from the smoother side where the two differ much, so that
 * a spike or a cusp spoils only its own intervals. This is the essentially non-oscillatory interpolation of
 * A. Harten et al., J. Comput. Phys. 71, 231 (1987). No polynomial follows the foot of a wall, so there the rise is
 * taken to be exponential. */
#include "common/formula/curve_midpoints.h"

#include "common/formula/curve_shape.h"

#include <math.h>

enum {
    STENCIL = 10, /* points. Six are no better than a cubic spline for a threefold torsion in steps of 15 degrees */
    REACH = STENCIL - 2, /* points on either side of the interval */
    RECENT_TERMS = 3,    /* that a new one is compared with: one may vanish by symmetry, and another by chance */
    WINDOW = 2 + 2 * REACH
};

/* A centred stencil is the most accurate, so it is given up only where its terms stop halving, and for one that is this
 * many times as smooth. */
static const double least_fall = 2, centre_preference = 4;
/* An interval is a wall if it rises this many times as much as the points before it foretell. */
static const double wall_steepness = 3;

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

/* Whether the stencil of `order` points from `first` should take the point before it, and not the one after. A divided
 * difference below `falling` keeps the terms falling. */
static bool grows_back(const window *w, int first, int order, double falling)
{
    if (first == w->first || first + order > w->last) return first > w->first;
    const double back = fabs(w->differences[order][first - 1]), on = fabs(w->differences[order][first]);
    const bool back_is_nearer = 0.5 - w->x[first - 1] < w->x[first + order] - 0.5;
    return back_is_nearer ? back <= fmax(falling, centre_preference * on)
                          : on > fmax(falling, centre_preference * back);
}

/* Newton's series at the middle, up to where its terms start to grow. */
static double polynomial_middle(const window *w)
{
    double sum = w->differences[0][REACH + 1] / 2, product = -0.25, sizes[STENCIL] = {0, fabs(sum)};
    for (int order = 2, first = REACH; order < STENCIL && order <= w->last - w->first; order++) {
        double recent = 0;
        for (int k = order - 1; k > 0 && k >= order - RECENT_TERMS; k--)
            recent = fmax(recent, sizes[k]);
        const bool back = grows_back(w, first, order, recent / fabs(least_fall * product));
        first -= back;
        const double term = product * w->differences[order][first];
        if (order > RECENT_TERMS && !(fabs(term) <= recent)) break;
        sum += term;
        sizes[order] = fabs(term);
        product *= 0.5 - w->x[back ? first : first + order];
    }
    return sum;
}

/* The middle of a wall that rises from the interval's lower end, or NaN if it has none. Above the line through the two
 * points at its foot, it lies halfway on a logarithmic scale between their own parabola and that through its top. */
static double wall_middle(const rh_curve_points *points, ptrdiff_t i)
{
    const bool rises = rh_curve_rise(points, i) > 0;
    const ptrdiff_t foot = rises ? i : i + 1, below = rises ? i - 1 : i + 1, away = rises ? -1 : 1;
    const double width = rh_curve_width(points, i), reach = width / 2 + rh_curve_width(points, below);
    const double slope = (rises ? 1 : -1) * rh_curve_secant(points, below);
    /* Of two points, as one may be a point of inflection. */
    const double gentle = fmax(fabs(rh_curve_bend(points, foot + away)), fabs(rh_curve_bend(points, foot + 2 * away)));
    const double steep = rh_curve_bend(points, foot);
    const double foretold = fabs(slope) + gentle * (width / 2 + reach);
    if (gentle == 0 || !(fabs(rh_curve_secant(points, i)) > wall_steepness * foretold)) return (double)NAN;
    return points->y[rh_curve_place(points, foot)] + width / 2 * (slope + reach * sqrt(gentle * steep));
}

double rh_curve_midpoint(const rh_curve_points *points, ptrdiff_t i, double first_opinion)
{
    double value = wall_middle(points, i);
    if (isnan(value)) {
        const window w = window_round(points, i);
        value = 2 * (points->y[i] + polynomial_middle(&w)) - first_opinion;
    }
    const rh_curve_room room = rh_curve_room_in(points, i);
    return fmin(fmax(value, room.lowest), room.highest);
}
