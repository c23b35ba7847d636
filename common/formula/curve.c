/* GSL's cubic splines: y, y' and y'' are continuous, and at the two ends y'' is 0 or all three are periodic.
 * C. de Boor, A Practical Guide to Splines (Springer, 1978).
 *
 * GSL reports errors to a global handler that aborts, and that a library must not replace. So it only ever gets points
 * that it accepts, and is evaluated through the calls that return a status. */
#include "common/formula/curve.h"

#include "common/base/hash.h"

#include <gsl/gsl_spline.h>
#include <math.h>
#include <stdlib.h>

/* More than GSL allocates for a spline and its linear system, in doubles: for each point, and besides. */
enum { GSL_ROOM_PER_POINT = 16, GSL_ROOM_BESIDES = 65536 };

/* An argument this little past an end, relative to the ends' size, is that end after a change of units. */
static const double end_rounding = 1e-14;

struct rh_curve {
    gsl_spline *spline;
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

rh_curve *rh_curve_new(const rh_curve_points *points)
{
    const size_t count = points->count;
    rh_curve *curve = has_room(count) ? malloc(sizeof *curve) : NULL;
    if (!curve) return NULL;
    uint64_t hash = points->is_periodic;
    for (size_t i = 0; i < count; i++)
        hash = rh_hash_real(rh_hash_real(hash, points->x[i]), points->y[i]);
    curve->info = (rh_curve_info){.name = points->name,
                                  .lower = points->x[0],
                                  .upper = points->x[count - 1],
                                  .is_periodic = points->is_periodic,
                                  .fingerprint = hash};
    curve->spline = gsl_spline_alloc(points->is_periodic ? gsl_interp_cspline_periodic : gsl_interp_cspline, count);
    gsl_spline_init(curve->spline, points->x, points->y, count);
    return curve;
}

void rh_curve_free(const rh_curve *curve)
{
    const union {
        const rh_curve *shared;
        rh_curve *owned;
    } pointer = {curve};
    if (curve) gsl_spline_free(curve->spline);
    free(pointer.owned);
}

rh_curve_info rh_curve_describe(const rh_curve *curve)
{
    return curve->info;
}

typedef int spline_function(const gsl_spline *, double, gsl_interp_accel *, double *);

static double evaluate(const rh_curve *curve, spline_function *function, double x)
{
    const double lower = curve->info.lower, upper = curve->info.upper, span = upper - lower;
    if (curve->info.is_periodic) x -= span * floor((x - lower) / span);
    const double rounding = curve->info.is_periodic ? span : end_rounding * (fabs(lower) + fabs(upper));
    double y = (double)NAN;
    if (x >= lower - rounding && x <= upper + rounding) function(curve->spline, fmin(fmax(x, lower), upper), NULL, &y);
    return y;
}

double rh_curve_value(const rh_curve *curve, double x)
{
    return evaluate(curve, gsl_spline_eval_e, x);
}

double rh_curve_slope(const rh_curve *curve, double x)
{
    return evaluate(curve, gsl_spline_eval_deriv_e, x);
}
