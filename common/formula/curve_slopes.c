/* A spline's error at one point spreads to all others, with alternating sign, and falls by only 2 + sqrt(3) from each
 * to the next. So it is not enough to limit the slopes where the spline overshoots. The slope at the root of each
 * overshoot is pinned to what the points near it say, and the spline is solved again between the pins.
 *
 * A piece is monotonic if both its slopes lie between 0 and three times its secant:
 * F. N. Fritsch and R. E. Carlson, SIAM J. Numer. Anal. 17, 238 (1980). */
#include "common/formula/curve_slopes.h"

#include "common/base/pool.h"
#include "common/formula/curve_shape.h"

#include <float.h>
#include <gsl/gsl_sort_double.h>
#include <math.h>
#include <string.h>

enum {
    ROOT_REACH = 2,  /* intervals. An overshoot with a larger one this near may be only its echo */
    MOST_ROUNDS = 24 /* of solving again, which keeps the time linear. A last sweep pins whatever is left */
};

static const double monotonic_slope = 3; /* secants */
/* The curvature at a point may be this many times that at the next one, before it is put down to a wall beyond. */
static const double bend_growth = 2;
/* An overshoot is negligible below this part of the height within which the lowest quarter of the points lie. The whole
 * range would be no measure, as one point may be huge. */
static const double negligible_part = 1e-6;
static const double rounding = 8 * DBL_EPSILON;

/* Each step is taken only if the one before has left an overshoot. */
typedef enum { FREE, PINNED, PINNED_MONOTONIC } slope_state;

typedef struct {
    const rh_curve_points *points;
    double negligible;
    double *slopes; /* the last of a periodic table is not kept up */
    slope_state *states;
    double *work; /* a number for each point */
} mender;

static double negligible_overshoot(const rh_curve_points *points, double *work)
{
    memcpy(work, points->y, points->count * sizeof *work);
    gsl_sort(work, 1, points->count);
    const double lowest = work[0];
    const double quartile = work[points->count / 4];
    return negligible_part * (quartile - lowest) + rounding * fabs(lowest);
}

/* That of the parabola through point k and its neighbours, with its curvature limited by that on the gentler side. If
 * the two curvatures differ in sign, the harmonic mean of the secants, or 0 at an extremum. */
static double local_slope(const rh_curve_points *points, ptrdiff_t k)
{
    const double before = rh_curve_secant(points, k - 1), after = rh_curve_secant(points, k);
    if (!rh_curve_has_interval(points, k - 1) || !rh_curve_has_interval(points, k)) return before + after;
    const bool after_is_gentler = fabs(after) < fabs(before);
    const double own = rh_curve_bend(points, k), next = rh_curve_bend(points, after_is_gentler ? k + 1 : k - 1);
    if ((own > 0) != (next > 0) || next == 0) return before * after > 0 ? 2 * before * after / (before + after) : 0;
    const double bend = copysign(fmin(fabs(own), bend_growth * fabs(next)), own);
    return after_is_gentler ? after - bend * rh_curve_width(points, k) : before + bend * rh_curve_width(points, k - 1);
}

/* The nearest slope to `slope` that suits a monotonic piece in interval i. */
static double monotonic_in(const rh_curve_points *points, ptrdiff_t i, double slope)
{
    if (!rh_curve_has_interval(points, i)) return slope;
    const double steepest = monotonic_slope * rh_curve_secant(points, i);
    return fmin(fmax(slope, fmin(0, steepest)), fmax(0, steepest));
}

static double slope_at(const mender *m, ptrdiff_t k)
{
    return m->slopes[rh_curve_place(m->points, k)];
}

/* 0 if it is negligible, or only the rounding of a monotonic piece. */
static double overshoot_in(const mender *m, ptrdiff_t i)
{
    const double first = slope_at(m, i), last = slope_at(m, i + 1);
    if (monotonic_in(m->points, i, first) == first && monotonic_in(m->points, i, last) == last) return 0;
    const double overshoot = rh_curve_overshoot(m->points, i, first, last);
    return overshoot > m->negligible ? overshoot : 0;
}

/* Pins the end of interval i whose slope is further from a monotonic one, and gives its place. */
static ptrdiff_t pin_worse_end(mender *m, ptrdiff_t i)
{
    const rh_curve_points *points = m->points;
    const double first = slope_at(m, i), last = slope_at(m, i + 1);
    const bool last_is_worse =
        fabs(last - monotonic_in(points, i, last)) > fabs(first - monotonic_in(points, i, first));
    const ptrdiff_t k = rh_curve_place(points, i + last_is_worse);
    const double slope = local_slope(points, k);
    m->states[k] = m->states[k] == FREE ? PINNED : PINNED_MONOTONIC;
    m->slopes[k] = m->states[k] == PINNED ? slope : monotonic_in(points, k - 1, monotonic_in(points, k, slope));
    return k;
}

static bool is_root(const rh_curve_points *points, const double *overshoots, ptrdiff_t i)
{
    if (overshoots[i] == 0) return false;
    for (ptrdiff_t j = i - ROOT_REACH; j <= i + ROOT_REACH; j++)
        if (rh_curve_has_interval(points, j) && overshoots[rh_curve_place(points, j)] > overshoots[i]) return false;
    return true;
}

/* Gives the place of one of the new pins, or -1 if nothing overshoots. */
static ptrdiff_t pin_roots(mender *m)
{
    const ptrdiff_t intervals = rh_curve_intervals(m->points);
    for (ptrdiff_t i = 0; i < intervals; i++)
        m->work[i] = overshoot_in(m, i);
    ptrdiff_t pin = -1;
    for (ptrdiff_t i = 0; i < intervals; i++)
        if (is_root(m->points, m->work, i) && overshoot_in(m, i) > 0) pin = pin_worse_end(m, i);
    return pin;
}

/* The equation of point k: below d[k - 1] + 2 d[k] + above d[k + 1] = right. */
typedef struct {
    double below, above, right;
} equation;

/* At a free point the curvature is continuous, or 0 at an end of the table. */
static equation equation_at(const mender *m, ptrdiff_t k)
{
    const rh_curve_points *points = m->points;
    if (m->states[rh_curve_place(points, k)] != FREE) return (equation){.right = 2 * slope_at(m, k)};
    const double before = rh_curve_width(points, k - 1), after = rh_curve_width(points, k);
    const double below = before == 0 ? 0 : after == 0 ? 1 : after / (before + after), above = 1 - below;
    return (equation){.below = below,
                      .above = above,
                      .right = 3 * (below * rh_curve_secant(points, k - 1) + above * rh_curve_secant(points, k))};
}

/* A periodic table is cut open at a pin, which makes its equations tridiagonal too. */
static void solve_between_pins(mender *m, ptrdiff_t pin)
{
    const ptrdiff_t first = m->points->is_periodic ? pin : 0, intervals = rh_curve_intervals(m->points);
    double factor = 0, slope = 0;
    for (ptrdiff_t j = 0; j <= intervals; j++) {
        const equation row = equation_at(m, first + j);
        const double pivot = 2 - row.below * factor;
        factor = m->work[j] = row.above / pivot;
        slope = m->slopes[rh_curve_place(m->points, first + j)] = (row.right - row.below * slope) / pivot;
    }
    for (ptrdiff_t j = intervals; j-- > 0;)
        m->slopes[rh_curve_place(m->points, first + j)] -= m->work[j] * slope_at(m, first + j + 1);
}

static void restore_unmoved_slopes(mender *m, const double *spline_slopes)
{
    for (ptrdiff_t k = 0; k <= rh_curve_intervals(m->points); k++) {
        const double width = fmax(rh_curve_width(m->points, k - 1), rh_curve_width(m->points, k));
        if (m->states[k] == FREE && width * fabs(m->slopes[k] - spline_slopes[k]) <= m->negligible)
            m->slopes[k] = spline_slopes[k];
    }
}

/* A new pin may spoil the interval before it, so the sweep steps back. It ends, as a point is pinned at most twice. */
static void pin_the_rest(mender *m)
{
    for (ptrdiff_t i = 0; i < rh_curve_intervals(m->points); i++)
        while (overshoot_in(m, i) > 0) {
            pin_worse_end(m, i);
            if (rh_curve_has_interval(m->points, i - 1)) i--;
        }
}

static void mend(mender *m, const double *spline_slopes)
{
    for (int round = 0; round < MOST_ROUNDS; round++) {
        const ptrdiff_t pin = pin_roots(m);
        if (pin < 0) break;
        solve_between_pins(m, pin);
    }
    restore_unmoved_slopes(m, spline_slopes);
    const ptrdiff_t last = rh_curve_intervals(m->points);
    do
        pin_the_rest(m);
    while (overshoot_in(m, 0) > 0); /* the last interval of a periodic table is next to its first */
    m->slopes[last] = slope_at(m, last);
}

bool rh_curve_mend_slopes(const rh_curve_points *points, const double *spline_slopes, double *slopes)
{
    rh_pool pool = {0};
    mender m = {.points = points,
                .slopes = memcpy(slopes, spline_slopes, points->count * sizeof *slopes),
                .states = RH_NEW(&pool, slope_state, points->count),
                .work = RH_NEW(&pool, double, points->count)};
    const bool has_room = m.states && m.work;
    if (has_room) {
        m.negligible = negligible_overshoot(points, m.work);
        mend(&m, spline_slopes);
    }
    rh_pool_free(&pool);
    return has_room;
}
