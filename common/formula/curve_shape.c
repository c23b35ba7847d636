/* Where the table rises or falls throughout, so must the curve. Beside a lowest point the true minimum may lie between
 * two points and below both, by an amount that the gentler of the well's two sides limits. Maxima are the same upside
 * down. */
#include "common/formula/curve_shape.h"

#include <math.h>

/* The depth of a minimum below its interval's ends, over the rise of the gentler side in the same width. It is at most
 * 1/4 for a parabola at any spacing, and 1/3 for a cosine with only three points in a period. */
static const double deepest_dip = 1.0 / 3;

/* The slope of the gentler side of a well in an interval, from its secant and those beside it. 0 if it has no well. */
static double gentler_side(double before, double secant, double after)
{
    return fmax(0, fmin(secant < 0 ? fmax(-before, -secant) : -before, secant > 0 ? fmax(after, secant) : after));
}

rh_curve_room rh_curve_room_in(const rh_curve_points *points, ptrdiff_t i)
{
    const double before = rh_curve_secant(points, i - 1), after = rh_curve_secant(points, i + 1);
    const double secant = rh_curve_secant(points, i), *y = &points->y[rh_curve_place(points, i)];
    const double reach = deepest_dip * rh_curve_width(points, i);
    return (rh_curve_room){.lowest = fmin(y[0], y[1]) - reach * gentler_side(before, secant, after),
                           .highest = fmax(y[0], y[1]) + reach * gentler_side(-before, -secant, -after)};
}

/* Appends the piece's values where its slope is 0 in the first half of the interval. */
static void find_turns(rh_curve_piece piece, double start, double *values, int *count)
{
    const double discriminant = piece.square * piece.square - 3 * piece.cube * piece.linear;
    if (!(discriminant > 0)) return;
    const double q = -(piece.square + copysign(sqrt(discriminant), piece.square));
    const double roots[] = {piece.linear / q, piece.cube == 0 ? 0 : q / (3 * piece.cube)};
    for (int k = 0; k < 2; k++)
        if (roots[k] > 0 && roots[k] <= 0.5) values[(*count)++] = start + rh_curve_piece_at(piece, roots[k]);
}

double rh_curve_overshoot(const rh_curve_points *points, ptrdiff_t i, double first_slope, double last_slope)
{
    const double width = rh_curve_width(points, i), rise = rh_curve_rise(points, i);
    const double first = width * first_slope, last = width * last_slope;
    /* Each half is measured from its own end, as the value at the other may be huge. */
    double values[4];
    int count = 0;
    find_turns(rh_curve_piece_of(rise, first, last), points->y[rh_curve_place(points, i)], values, &count);
    find_turns(rh_curve_piece_of(-rise, -last, -first), points->y[rh_curve_place(points, i + 1)], values, &count);
    if (count == 0) return 0;
    const bool turns_back_midway = first * rise >= 0 && last * rise >= 0;
    double overshoot = turns_back_midway ? fabs(values[count - 1] - values[0]) : 0;
    const rh_curve_room room = rh_curve_room_in(points, i);
    for (int k = 0; k < count; k++)
        overshoot = fmax(overshoot, fmax(room.lowest - values[k], values[k] - room.highest));
    return overshoot;
}
