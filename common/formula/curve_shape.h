/* What the shape of a table allows a curve to do between two of its points. */
#ifndef RH_COMMON_FORMULA_CURVE_SHAPE_H
#define RH_COMMON_FORMULA_CURVE_SHAPE_H

#include "common/formula/curve_points.h"

/* The cubic t (linear + t (square + t cube)), for t from 0 to 1 across an interval, on top of its first value. */
typedef struct {
    double linear, square, cube;
} rh_curve_piece;

/* The piece that rises by so much, with these derivatives by t at its two ends. */
static inline rh_curve_piece rh_curve_piece_of(double rise, double first, double last)
{
    return (rh_curve_piece){.linear = first, .square = 3 * rise - 2 * first - last, .cube = first + last - 2 * rise};
}

static inline double rh_curve_piece_at(rh_curve_piece piece, double t)
{
    return t * (piece.linear + t * (piece.square + t * piece.cube));
}

typedef struct {
    double lowest, highest;
} rh_curve_room;

/* The values between those at the ends of interval i, and a little more beside a minimum or maximum of the table. */
rh_curve_room rh_curve_room_in(const rh_curve_points *points, ptrdiff_t i);

/* The depth of the well, or the height of the barrier, that the piece with these slopes has in interval i, and that the
 * table has not. 0 if there is none. */
double rh_curve_overshoot(const rh_curve_points *points, ptrdiff_t i, double first_slope, double last_slope);

#endif
