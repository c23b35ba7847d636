#include "reference/tails/spikes.h"

#include <math.h>

/* A sample takes a time of about SAMPLE_OVERHEAD + levels^2, and all take that of SAMPLE_WORK. On one level they then
 * lie 1e-4 of the box apart. */
enum { LEAST_SAMPLES = 256, SAMPLE_WORK = 65536, SAMPLE_OVERHEAD = 4 };
static const double golden_step = 0.618034;
static const double surface_rounding = 1e-12; /* relative; a ring's surface is a logarithm times N kT */
static const double greatest_spike = 1e3;     /* in kT: a higher one is a wall all the same */

double rh_ref_golden_fraction(size_t number)
{
    return fmod(golden_step * (double)number, 1);
}

/* How much further the surface strays from a straight line, at that fraction of the way to the next point, than its
 * curvature on the grid allows. 0 where there are not four cells in a row. */
static double stray_between(const rh_ref_problem *problem, const rh_ref_mesh *mesh, size_t cell, size_t axis,
                            double fraction)
{
    const size_t before = rh_ref_mesh_neighbour(mesh, cell, axis, 0), next = rh_ref_mesh_neighbour(mesh, cell, axis, 1);
    const size_t after = rh_ref_mesh_neighbour(mesh, next, axis, 1);
    if (before == cell || after == next) return 0;
    const double here = mesh->surface[cell], there = mesh->surface[next];
    const double curvature =
        fabs(mesh->surface[before] - 2 * here + there) + fabs(here - 2 * there + mesh->surface[after]);
    const double rounding =
        surface_rounding * (fabs(here) + 1 / problem->beta + (double)problem->settings.beads / problem->beta);
    double position[RH_REF_AXES];
    rh_ref_mesh_position(mesh, cell, position);
    const double between = position[axis] + fraction * mesh->axes[axis].spacing;
    const double energy = rh_ref_lowest_surface_along(problem, position, axis, between);
    return fmax(fabs(energy - here - fraction * (there - here)) - curvature - rounding, 0);
}

double rh_ref_measure_spikes(const rh_ref_problem *problem, const rh_ref_grid *grid, const rh_ref_occupancy *occupancy)
{
    const size_t dimension = problem->dimension;
    const size_t samples = LEAST_SAMPLES + SAMPLE_WORK / (SAMPLE_OVERHEAD + problem->levels * problem->levels);
    double sum = 0;
    for (size_t i = 0, axis = 0; i < samples; i++, axis = axis + 1 < dimension ? axis + 1 : 0) {
        const double place = ((double)i + 0.5) / (double)samples * (double)grid->point_count;
        const size_t point = (size_t)place;
        if (occupancy->thermal[point] < RH_REF_NO_OCCUPANCY) continue;
        const double fraction = dimension == 1 ? place - (double)point : rh_ref_golden_fraction(i);
        const double stray = stray_between(problem, &grid->mesh, grid->cell_of[point], axis, fraction);
        sum += occupancy->thermal[point] * fmin(problem->beta * stray, greatest_spike);
    }
    return sum * (double)(grid->point_count * dimension) / (double)samples;
}
