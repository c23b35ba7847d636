/* GSL's cubic splines: y, y' and y'' are continuous, and at the two ends y'' is 0 or all three are periodic.
 * C. de Boor, A Practical Guide to Splines (Springer, 1978). In an interval where a slope has been mended, the cubic
 * with the new slopes takes the spline's place.
 *
 * GSL reports errors to a global handler that aborts, and that a library must not replace. So it only ever gets points
 * that it accepts, and is evaluated through the calls that return a status. */
#include "common/formula/curve.h"

#include "common/base/hash.h"
#include "common/formula/curve_midpoints.h"
#include "common/formula/curve_shape.h"
#include "common/formula/curve_slopes.h"

#include <gsl/gsl_spline.h>
#include <math.h>
#include <stdlib.h>

/* More than GSL allocates for a spline and its linear system, in doubles: for each point, and besides. */
enum { GSL_ROOM_PER_POINT = 16, GSL_ROOM_BESIDES = 65536 };

/* An argument this little past an end, relative to the ends' size, is that end after a change of units. */
static const double end_rounding = 1e-14;

struct rh_curve {
    gsl_spline *spline;
    double *spline_slopes, *slopes; /* at each knot, in one allocation; NULL for RH_PLAIN_SPLINE */
    rh_curve_info info;
};

/* GSL would abort if its memory ran out, so ask for as much first. */
static bool has_room(size_t count)
{
    void *volatile room = calloc(GSL_ROOM_PER_POINT * count + GSL_ROOM_BESIDES, sizeof(double));
    const bool found = room;
    free(room);
    return found;
}

static void destroy(rh_curve *curve)
{
    if (!curve) return;
    gsl_spline_free(curve->spline);
    free(curve->spline_slopes);
    free(curve);
}

static rh_curve *new_spline(const rh_curve_points *points)
{
    const size_t count = points->count;
    rh_curve *curve = has_room(count) ? calloc(1, sizeof *curve) : NULL;
    if (!curve) return NULL;
    curve->spline = gsl_spline_alloc(points->is_periodic ? gsl_interp_cspline_periodic : gsl_interp_cspline, count);
    gsl_spline_init(curve->spline, points->x, points->y, count);
    curve->info = (rh_curve_info){.name = points->name,
                                  .lower = points->x[0],
                                  .upper = points->x[count - 1],
                                  .is_periodic = points->is_periodic,
                                  .knots = curve->spline->x,
                                  .knot_count = count};
    return curve;
}

/* False if memory runs out. */
static bool mend(rh_curve *curve, const rh_curve_points *points)
{
    const size_t count = points->count;
    curve->spline_slopes = calloc(2 * count, sizeof(double));
    if (!curve->spline_slopes) return false;
    curve->slopes = curve->spline_slopes + count;
    for (ptrdiff_t k = 0; k <= rh_curve_intervals(points); k++)
        gsl_spline_eval_deriv_e(curve->spline, points->x[rh_curve_place(points, k)], NULL, &curve->spline_slopes[k]);
    if (!rh_curve_mend_slopes(points, curve->spline_slopes, curve->slopes)) return false;
    for (size_t k = 0; k < count; k++)
        curve->info.is_mended |= curve->slopes[k] != curve->spline_slopes[k];
    return true;
}

static rh_curve *new_shape_keeping(const rh_curve_points *points)
{
    rh_curve *curve = new_spline(points);
    if (!curve || mend(curve, points)) return curve;
    destroy(curve);
    return NULL;
}

/* The midpoints halve the spacing, which leaves the spline through them a sixteenth of its error. */
static rh_curve *new_second_opinion(const rh_curve_points *points)
{
    rh_curve *first = new_shape_keeping(points);
    double *x = first ? calloc(4 * points->count, sizeof *x) : NULL;
    if (!x) {
        destroy(first);
        return NULL;
    }
    double *y = x + 2 * points->count;
    size_t count = 0;
    for (size_t i = 0; i < points->count; i++) {
        x[count] = points->x[i];
        y[count++] = points->y[i];
        if (i + 1 == points->count) break;
        x[count] = (points->x[i] + points->x[i + 1]) / 2;
        y[count] = rh_curve_midpoint(points, (ptrdiff_t)i, rh_curve_value(first, x[count]));
        count += x[count] > points->x[i] && x[count] < points->x[i + 1];
    }
    destroy(first);
    rh_curve *curve = new_shape_keeping(
        &(rh_curve_points){.name = points->name, .x = x, .y = y, .count = count, .is_periodic = points->is_periodic});
    free(x);
    return curve;
}

rh_curve *rh_curve_new(const rh_curve_points *points, rh_interpolant interpolant)
{
    rh_curve *curve = interpolant == RH_SHAPE_KEEPING    ? new_shape_keeping(points)
                      : interpolant == RH_SECOND_OPINION ? new_second_opinion(points)
                                                         : new_spline(points);
    if (!curve) return NULL;
    uint64_t hash = points->is_periodic;
    for (size_t i = 0; i < points->count; i++)
        hash = rh_hash_real(rh_hash_real(hash, points->x[i]), points->y[i]);
    curve->info.fingerprint = hash;
    return curve;
}

void rh_curve_free(const rh_curve *curve)
{
    const union {
        const rh_curve *shared;
        rh_curve *owned;
    } pointer = {curve};
    destroy(pointer.owned);
}

rh_curve_info rh_curve_describe(const rh_curve *curve)
{
    return curve->info;
}

typedef enum { VALUE, SLOPE } wanted;

/* False, with `y` left alone, if x lies in an interval that is the spline's. */
static bool evaluate_mended(const rh_curve *curve, wanted what, double x, double *y)
{
    const rh_curve_points points = {.x = curve->spline->x, .y = curve->spline->y, .count = curve->spline->size};
    const size_t i = gsl_interp_bsearch(points.x, x, 0, points.count - 1);
    const double *slopes = curve->slopes;
    if (slopes[i] == curve->spline_slopes[i] && slopes[i + 1] == curve->spline_slopes[i + 1]) return false;
    /* From the nearer end, so that a huge value at the other one does not drown the result in its rounding. */
    const size_t near = x - points.x[i] <= points.x[i + 1] - x ? i : i + 1, far = 2 * i + 1 - near;
    const double width = points.x[far] - points.x[near], t = (x - points.x[near]) / width;
    const rh_curve_piece piece =
        rh_curve_piece_of(points.y[far] - points.y[near], width * slopes[near], width * slopes[far]);
    *y = what == VALUE ? points.y[near] + rh_curve_piece_at(piece, t)
                       : (piece.linear + t * (2 * piece.square + 3 * t * piece.cube)) / width;
    return true;
}

static double evaluate(const rh_curve *curve, wanted what, double x)
{
    const double lower = curve->info.lower, upper = curve->info.upper, span = upper - lower;
    if (curve->info.is_periodic) x -= span * floor((x - lower) / span);
    const double rounding = curve->info.is_periodic ? span : end_rounding * (fabs(lower) + fabs(upper));
    double y = (double)NAN;
    if (!(x >= lower - rounding && x <= upper + rounding)) return y;
    x = fmin(fmax(x, lower), upper);
    if (!curve->info.is_mended || !evaluate_mended(curve, what, x, &y))
        (what == VALUE ? gsl_spline_eval_e : gsl_spline_eval_deriv_e)(curve->spline, x, NULL, &y);
    return y;
}

double rh_curve_value(const rh_curve *curve, double x)
{
    return evaluate(curve, VALUE, x);
}

double rh_curve_slope(const rh_curve *curve, double x)
{
    return evaluate(curve, SLOPE, x);
}
