/* Pattern search: steps along each axis in turn, then along the sum of the moves that worked.
 * Hooke and Jeeves, J. ACM 8, 212 (1961). */
#include "reference/survey/descent.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { MOST_SWEEPS = 300 }; /* enough to double a step from the least length to the greatest, and to shrink it again */
static const double step_growth = 2, step_shrinkage = 4; /* after a step that leads down, and after none does */
static const double rounding = 4 * DBL_EPSILON;          /* relative, of a position or an energy */
static const double level_enough = 1e-4;                 /* in kT: the rise one step away from a minimum */
static const double steep_share = 1e-3;                  /* of the energy; a last fall of this and kT marks a pit */

double rh_ref_height(rh_ref_landscape *landscape, const double *point)
{
    const rh_ref_problem *problem = landscape->problem;
    for (size_t axis = 0; axis < problem->dimension; axis++) {
        const rh_coordinate *coordinate = &problem->coordinates[axis];
        const bool is_outside = coordinate->boundary == RH_BOXED
                                    ? point[axis] < coordinate->lower || point[axis] > coordinate->upper
                                    : !(fabs(point[axis]) <= RH_REF_FARTHEST);
        if (is_outside) return HUGE_VAL;
    }
    landscape->evaluations_left--;
    const double energy = rh_ref_lowest_surface(problem, point);
    return isfinite(energy) ? energy : HUGE_VAL;
}

double rh_ref_height_beside(rh_ref_landscape *landscape, const double *point, size_t axis, double offset)
{
    double moved[RH_REF_AXES];
    memcpy(moved, point, sizeof moved);
    moved[axis] += offset;
    return rh_ref_height(landscape, moved);
}

/* Steps along one axis if that leads down. Gives how far from level the surface is there: infinite after a step. */
static double explore_axis(rh_ref_landscape *landscape, rh_ref_walker *walker, size_t axis)
{
    double least_rise = HUGE_VAL, *step = &walker->step[axis];
    for (int direction = 0; direction < 2; direction++) {
        const double energy = rh_ref_height_beside(landscape, walker->point, axis, *step);
        if (energy < walker->energy) {
            walker->point[axis] += *step;
            walker->energy = energy;
            *step *= step_growth;
            return HUGE_VAL;
        }
        least_rise = fmin(least_rise, energy - walker->energy);
        *step = -*step;
    }
    if (fabs(*step) > rounding * fabs(walker->point[axis])) *step /= step_shrinkage;
    return least_rise;
}

/* Repeats the move from `from` in ever longer strides, which follows valleys that lie askew. */
static void follow_pattern(rh_ref_landscape *landscape, rh_ref_walker *walker, const double *from)
{
    for (;;) {
        double next[RH_REF_AXES];
        for (size_t axis = 0; axis < RH_REF_AXES; axis++)
            next[axis] = 2 * walker->point[axis] - from[axis];
        const double energy = rh_ref_height(landscape, next);
        if (!(energy < walker->energy)) return;
        memcpy(walker->point, next, sizeof next);
        walker->energy = energy;
    }
}

bool rh_ref_descend(rh_ref_landscape *landscape, rh_ref_walker *walker, size_t held)
{
    rh_ref_walker earlier = *walker, last = *walker;
    double unevenness = 0;
    for (int sweep = 0; sweep < MOST_SWEEPS; sweep++) {
        unevenness = 0;
        for (size_t axis = 0; axis < landscape->problem->dimension; axis++)
            if (axis != held) unevenness = fmax(unevenness, explore_axis(landscape, walker, axis));
        if (unevenness <= level_enough * landscape->kT + rounding * fabs(walker->energy)) return true;
        if (walker->energy < last.energy) follow_pattern(landscape, walker, earlier.point);
        earlier = last;
        last = *walker;
    }
    const double fall = walker->energy < earlier.energy ? earlier.energy - walker->energy : unevenness;
    return fall < landscape->kT + steep_share * fabs(walker->energy);
}
