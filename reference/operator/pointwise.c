#include "reference/operator/pointwise.h"

#include "reference/linalg/block.h"

#include <math.h>
#include <string.h>

/* A level is remote if it lies this many times higher than kT, the grid's kinetic energy and any excitation. */
static const double remote_height = 1e3;
/* It is brought down only so far that its amplitude stays this many times smaller than the others'. */
static const double least_suppression = 1e6;

rh_ref_pointwise rh_ref_pointwise_new(const rh_ref_problem *problem, const rh_ref_grid *grid, rh_pool *pool)
{
    const size_t width = problem->levels * problem->parts;
    return (rh_ref_pointwise){.point_count = grid->point_count,
                              .width = width,
                              .elements = RH_NEW(pool, double, grid->point_count *width *width)};
}

void rh_ref_pointwise_store(const rh_ref_problem *problem, const double complex *matrix,
                            const rh_ref_pointwise *matrices, size_t point)
{
    const size_t levels = problem->levels, width = matrices->width;
    for (size_t i = 0; i < levels * levels; i++) {
        double *corner =
            matrices->elements + point * width * width + (i / levels * width + i % levels) * problem->parts;
        corner[0] = creal(matrix[i]);
        if (problem->parts == 1) continue;
        corner[1] = -cimag(matrix[i]);
        corner[width] = cimag(matrix[i]);
        corner[width + 1] = creal(matrix[i]);
    }
}

/* A level that is far too high to be occupied, as on a repulsive wall, would swamp the others in rounding. Scaling its
 * row and column brings it down, and keeps the shift |V_lm|^2 / V_ll that it gives them. Its own amplitude,
 * -V_lm psi_m / V_ll, is then too large by one over the scale, which this gives. */
static double lower_remote_level(size_t levels, size_t level, double ceiling, double complex *potential)
{
    const double height = creal(potential[level * (levels + 1)]);
    if (height <= ceiling) return 1;
    double least_height = 0;
    for (size_t other = 0; other < levels; other++)
        if (other != level)
            least_height += pow(least_suppression * cabs(potential[level * levels + other]) / sqrt(height), 2);
    if (height <= least_height) return 1;
    const double scale = sqrt(fmax(least_height, ceiling) / height);
    for (size_t other = 0; other < levels; other++) {
        potential[level * levels + other] *= scale;
        potential[other * levels + level] *= scale;
    }
    return scale;
}

static bool load_point(const rh_ref_problem *problem, const rh_ref_grid *grid, size_t point)
{
    double position[RH_REF_AXES];
    rh_ref_grid_position(grid, point, position);
    return !isnan(grid->mesh.surface[grid->cell_of[point]]) && rh_ref_electronic_load(problem->electronic, position);
}

static bool make_potential(const rh_ref_problem *problem, const rh_ref_grid *grid, rh_ref_local_part *local,
                           rh_pool *pool)
{
    const size_t levels = problem->levels, functions = grid->point_count * levels;
    local->potential = rh_ref_pointwise_new(problem, grid, pool);
    local->amplitude_scales = RH_NEW(pool, double, functions);
    if (pool->failed) return false;
    const double ceiling =
        remote_height * fmax(fmax(rh_ref_mesh_top_kinetic(&grid->mesh), 1 / problem->beta), problem->excitation);
    double complex *potential = problem->electronic->potential;
    for (size_t point = 0; point < grid->point_count; point++) {
        if (!load_point(problem, grid, point)) continue;
        for (size_t level = 0; level < levels; level++)
            potential[level * (levels + 1)] -= grid->energy_origin;
        for (size_t level = 0; level < levels; level++)
            local->amplitude_scales[point * levels + level] = lower_remote_level(levels, level, ceiling, potential);
        rh_ref_pointwise_store(problem, potential, &local->potential, point);
        local->greatest = fmax(local->greatest, rh_ref_electronic_bounds(problem->electronic, potential).greatest);
    }
    return true;
}

static bool make_links(const rh_ref_problem *problem, const rh_ref_grid *grid, rh_ref_local_part *local, rh_pool *pool)
{
    for (size_t order = 0; order < RH_REF_LINK_ORDERS; order++)
        local->links[order] = rh_ref_pointwise_new(problem, grid, pool);
    if (pool->failed) return false;
    const double complex *matrices = problem->link.matrices;
    for (size_t point = 0; point < grid->point_count; point++) {
        if (!load_point(problem, grid, point)) continue;
        rh_ref_link_evaluate(&problem->link, grid->energy_origin);
        for (size_t order = 0; order < RH_REF_LINK_ORDERS; order++)
            rh_ref_pointwise_store(problem, matrices + order * problem->levels * problem->levels, &local->links[order],
                                   point);
        local->greatest = fmax(local->greatest, -rh_ref_electronic_bounds(problem->electronic, matrices).least);
    }
    return true;
}

bool rh_ref_local_part_make(const rh_ref_problem *problem, const rh_ref_grid *grid, rh_ref_local_part *local,
                            rh_pool *pool)
{
    *local = (rh_ref_local_part){0};
    return rh_ref_is_ring(problem) ? make_links(problem, grid, local, pool)
                                   : make_potential(problem, grid, local, pool);
}

void rh_ref_pointwise_apply(const rh_ref_pointwise *matrices, double factor, const double *in, double *out)
{
    const size_t width = matrices->width, point_count = matrices->point_count;
    const double *element = matrices->elements;
    double copy[2 * RH_MAX_LEVELS * RH_REF_LANES];
    for (size_t point = 0; point < point_count; point++) {
        const double *from = in + point * width * RH_REF_LANES;
        if (in == out) from = memcpy(copy, from, width * RH_REF_LANES * sizeof *from);
        for (size_t row = 0; row < width; row++) {
            double sum[RH_REF_LANES] = {0};
            for (size_t column = 0; column < width; column++) {
                const double weight = factor * *element++;
#pragma GCC unroll 16
                for (size_t lane = 0; lane < RH_REF_LANES; lane++)
                    sum[lane] += weight * from[column * RH_REF_LANES + lane];
            }
            memcpy(out + (point * width + row) * RH_REF_LANES, sum, sizeof sum);
        }
    }
}
