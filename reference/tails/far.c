/* From the rim of the grid, rays lead outwards, away from the densest point. Along each, the density falls by heat or
 * by tunnelling, whichever is slower, and the observable is summed with it. Only its excess over the usual counts: the
 * error model covers the rest, with the weight that is left out. */
#include "reference/tails/far.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_RAYS = 64, MOST_STEPS = 100 };
static const double step_share = 0.06;     /* of the distance so far */
static const double usual_excursion = 100; /* in units of the sensitivity */
static const double rim_leverage = 100;    /* the end of the grid pushes the density away from the rim */
static const double decay_share = 0.7; /* heat and tunnelling together carry further than either: 0.76 in a parabola */
static const double greatest_decay = 300;       /* e-folds, past which no ray is followed */
static const double open_share = 1e-3;          /* of a ray's sum: with more in its last step, it has not converged */
static const double amplitude_rounding = 1e-15; /* of an eigenvector's components */

typedef struct {
    const rh_ref_ensemble *ensemble;
    size_t observable;
    double usual; /* the size that the matrix may have without counting */
    double centre[RH_REF_AXES];
    double complex *matrix;
} far_sum;

/* Elements that are NaN do not count. */
static double excess_at(const far_sum *sum, const double *position)
{
    const rh_ref_problem *problem = sum->ensemble->problem;
    double size = 0;
    rh_ref_matrix_at(problem, sum->observable, position, sum->matrix);
    for (size_t i = 0; i < problem->levels * problem->levels; i++)
        size = fmax(size, fabs(creal(sum->matrix[i])) + fabs(cimag(sum->matrix[i])));
    return fmax(size - sum->usual, 0);
}

static bool is_on_rim(const rh_ref_grid *grid, size_t point)
{
    const size_t cell = grid->cell_of[point];
    for (size_t axis = 0; axis < grid->mesh.dimension; axis++)
        for (size_t side = 0; side < 2; side++) {
            const size_t other = rh_ref_mesh_neighbour(&grid->mesh, cell, axis, side);
            if (other == cell || grid->point_of[other] == RH_REF_NO_POINT) return true;
        }
    return false;
}

/* One step, by its length in cells and with each axis weighted by the root of its mass. A period leads nowhere. */
typedef struct {
    double cells, weighted;
} step_length;

static step_length step_outwards(const far_sum *sum, double *position)
{
    const rh_ref_mesh *mesh = &sum->ensemble->grid->mesh;
    step_length length = {0};
    for (size_t axis = 0; axis < mesh->dimension; axis++) {
        const double move = mesh->axes[axis].is_periodic ? 0 : step_share * (position[axis] - sum->centre[axis]);
        position[axis] += move;
        length.cells += fabs(move) / mesh->axes[axis].spacing;
        length.weighted += mesh->axes[axis].mass * move * move;
    }
    length.weighted = sqrt(length.weighted);
    return length;
}

/* In units of the density at the point. It ends at a plateau or a fall, whose far side is no tail of this density. */
static double follow_ray(const far_sum *sum, size_t point)
{
    const rh_ref_ensemble *ensemble = sum->ensemble;
    const rh_ref_problem *problem = ensemble->problem;
    const double mean_energy = ensemble->energy_origin + ensemble->energies.potential + ensemble->energies.kinetic;
    double position[RH_REF_AXES], decay = 0, total = 0, last = 0;
    rh_ref_ensemble_position(ensemble, point, position);
    double surface = rh_ref_lowest_surface(problem, position);
    for (size_t step = 0; step < MOST_STEPS && decay < greatest_decay; step++) {
        const step_length length = step_outwards(sum, position);
        const double next = rh_ref_lowest_surface(problem, position), rise = next - surface;
        if (!(ensemble->beta * rise > step_share)) return total;
        const double tunnelling =
            length.weighted * sqrt((rh_ref_is_ring(problem) ? 4 : 8) * fmax(surface - mean_energy, 0));
        decay += decay_share * fmax(fmin(ensemble->beta * rise, tunnelling), problem->link.bead_beta * rise);
        surface = next;
        last = decay < greatest_decay ? length.cells * exp(-decay) * excess_at(sum, position) : last;
        total += last;
    }
    return last > open_share * total && last > sum->usual ? HUGE_VAL : total;
}

static double add_up(far_sum *sum)
{
    const rh_ref_ensemble *ensemble = sum->ensemble;
    size_t densest = 0, rim_count = 0;
    for (size_t point = 0; point < ensemble->point_count; point++) {
        if (rh_ref_density_at(ensemble, point) > rh_ref_density_at(ensemble, densest)) densest = point;
        rim_count += is_on_rim(ensemble->grid, point);
    }
    rh_ref_ensemble_position(ensemble, densest, sum->centre);
    const size_t stride = rim_count / MOST_RAYS + 1;
    double effect = 0;
    for (size_t point = 0, on_rim = 0; point < ensemble->point_count; point++) {
        const double density = fabs(rh_ref_density_at(ensemble, point));
        if (density == 0) continue;
        double position[RH_REF_AXES];
        rh_ref_ensemble_position(ensemble, point, position);
        const double excess = excess_at(sum, position);
        if (isfinite(excess)) effect += excess * amplitude_rounding * sqrt(density);
        if (!is_on_rim(ensemble->grid, point)) continue;
        effect += rim_leverage * density * excess;
        if (on_rim++ % stride == 0) effect += rim_leverage * density * (double)stride * follow_ray(sum, point);
    }
    return effect;
}

bool rh_ref_measure_far(const rh_ref_ensemble *ensemble, size_t observable, const rh_ref_estimate *estimate,
                        double *effect)
{
    const size_t levels = ensemble->problem->levels;
    far_sum sum = {.ensemble = ensemble,
                   .observable = observable,
                   .usual = fabs(estimate->value) + usual_excursion * estimate->sensitivity,
                   .matrix = malloc(levels * levels * sizeof *sum.matrix)};
    if (!sum.matrix) return false;
    *effect = add_up(&sum);
    free(sum.matrix);
    return true;
}
