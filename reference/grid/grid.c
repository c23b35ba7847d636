#include "reference/grid/grid.h"

#include "reference/grid/eikonal.h"
#include "reference/problem/messages.h"

#include <math.h>

enum { CELLS_BETWEEN_POLLS = 1024 };
static const double most_cells = 4e7; /* well within the 32 bits of a point's number */
/* What a cell costs here, kept or not: the arrays below, and the time of V and of the sweeps, as operations. */
static const double bytes_per_cell = 64, flops_per_cell = 1e4;

static rh_status check_cost(const rh_ref_problem *problem, const rh_ref_grid_spec *spec, rh_ref_cost limit,
                            rh_error *error)
{
    double cells = 1;
    for (size_t axis = 0; axis < problem->dimension; axis++)
        cells *= (double)spec->count[axis];
    const rh_ref_cost cost = {.bytes = bytes_per_cell * cells, .flops = flops_per_cell * cells};
    if (cells <= most_cells && !rh_ref_cost_exceeds(cost, limit)) return RH_OK;
    return rh_ref_refuse_size(problem, log10(RH_REF_LEAST_BYTES_PER_FUNCTION * cells * (double)problem->levels), error);
}

/* The last axis runs fastest. The surface is not yet allocated. */
static rh_ref_mesh lay_out_mesh(const rh_ref_problem *problem, const rh_ref_grid_spec *spec)
{
    rh_ref_mesh mesh = {.dimension = problem->dimension, .cell_count = 1};
    for (size_t axis = mesh.dimension; axis-- > 0;) {
        const size_t count = spec->count[axis];
        mesh.axes[axis] = (rh_ref_mesh_axis){.count = count,
                                             .stride = mesh.cell_count,
                                             .lower = spec->lower[axis],
                                             .spacing = (spec->upper[axis] - spec->lower[axis]) / (double)count,
                                             .mass = problem->coordinates[axis].mass,
                                             .is_periodic = problem->coordinates[axis].boundary == RH_PERIODIC};
        mesh.cell_count *= count;
    }
    return mesh;
}

static rh_status evaluate_surface(const rh_ref_problem *problem, rh_ref_grid *grid, rh_error *error)
{
    const rh_ref_mesh *mesh = &grid->mesh;
    double position[RH_REF_AXES] = {0};
    grid->energy_origin = HUGE_VAL;
    for (size_t cell = 0; cell < mesh->cell_count; cell++) {
        if (cell % CELLS_BETWEEN_POLLS == 0) RH_TRY(rh_ref_problem_poll(problem, error));
        rh_ref_mesh_position(mesh, cell, position);
        const double energy = rh_ref_lowest_surface(problem, position);
        mesh->surface[cell] = isfinite(energy) ? energy : (double)NAN;
        grid->energy_origin = fmin(grid->energy_origin, mesh->surface[cell]);
    }
    return isfinite(grid->energy_origin) ? RH_OK : rh_ref_refuse_not_finite(problem, position, error);
}

/* Gives, for each place along the axis, whether it is a plane. NULL if memory runs out. */
static const bool *find_planes(rh_ref_grid *grid, const rh_ref_eikonal *eikonal, size_t axis, rh_pool *pool)
{
    const rh_ref_mesh *mesh = &grid->mesh;
    rh_ref_grid_axis *kept = &grid->axes[axis];
    bool *is_plane = RH_NEW(pool, bool, mesh->axes[axis].count);
    kept->places = RH_NEW(pool, size_t, mesh->axes[axis].count);
    if (pool->failed) return NULL;
    for (size_t cell = 0; cell < mesh->cell_count; cell++)
        if (rh_ref_eikonal_reaches(eikonal, cell)) is_plane[rh_ref_mesh_place(mesh, cell, axis)] = true;
    for (size_t place = 0; place < mesh->axes[axis].count; place++)
        if (is_plane[place]) kept->places[kept->plane_count++] = place;
    return is_plane;
}

/* A ring's kinetic factor is a product over the axes, so a ring can drop only whole planes. */
static bool choose_points(rh_ref_grid *grid, const rh_ref_eikonal *eikonal, bool is_ring, rh_pool *pool)
{
    const rh_ref_mesh *mesh = &grid->mesh;
    const size_t dimension = mesh->dimension;
    const bool *is_plane[RH_REF_AXES];
    for (size_t axis = 0; axis < dimension; axis++) {
        is_plane[axis] = find_planes(grid, eikonal, axis, pool);
        if (!is_plane[axis]) return false;
    }
    for (size_t cell = 0; cell < mesh->cell_count; cell++) {
        bool is_kept = is_ring || rh_ref_eikonal_reaches(eikonal, cell);
        for (size_t axis = 0; axis < dimension && is_kept; axis++)
            is_kept = is_plane[axis][rh_ref_mesh_place(mesh, cell, axis)];
        grid->point_of[cell] = is_kept ? (int32_t)grid->point_count : RH_REF_NO_POINT;
        if (is_kept) grid->cell_of[grid->point_count++] = cell;
    }
    return true;
}

static bool find_lines(rh_ref_grid *grid, size_t axis, rh_pool *pool)
{
    rh_ref_grid_axis *kept = &grid->axes[axis];
    const size_t count = grid->mesh.axes[axis].count, stride = grid->mesh.axes[axis].stride;
    const size_t most_lines = grid->mesh.cell_count / count;
    kept->lines = RH_NEW(pool, rh_ref_line, most_lines);
    int32_t *points = RH_NEW(pool, int32_t, most_lines * kept->plane_count);
    if (pool->failed) return false;
    for (size_t i = 0; i < most_lines; i++) {
        const int32_t *row = grid->point_of + i / stride * stride * count + i % stride;
        rh_ref_line line = {.points = points};
        for (size_t plane = 0; plane < kept->plane_count; plane++) {
            const int32_t point = row[kept->places[plane] * stride];
            if (line.length == 0) line.first_plane = plane;
            points[plane - line.first_plane] = point;
            if (point != RH_REF_NO_POINT) line.length = plane - line.first_plane + 1;
        }
        if (line.length > 0) kept->lines[kept->line_count++] = line;
        points += line.length;
    }
    return true;
}

rh_status rh_ref_grid_make(const rh_ref_problem *problem, const rh_ref_grid_spec *spec, rh_ref_cost limit,
                           rh_ref_grid *grid, rh_pool *pool, rh_error *error)
{
    RH_TRY(check_cost(problem, spec, limit, error));
    *grid = (rh_ref_grid){.mesh = lay_out_mesh(problem, spec)};
    const size_t cell_count = grid->mesh.cell_count;
    grid->mesh.surface = RH_NEW(pool, double, cell_count);
    grid->point_of = RH_NEW(pool, int32_t, cell_count);
    grid->cell_of = RH_NEW(pool, size_t, cell_count);
    float *action = RH_NEW(pool, float, cell_count);
    if (pool->failed) return RH_OUT_OF_MEMORY(error);
    RH_TRY(evaluate_surface(problem, grid, error));
    const rh_ref_eikonal eikonal = {.mesh = &grid->mesh,
                                    .beta = problem->beta,
                                    .energy = fmax(spec->resolved_energy, grid->energy_origin),
                                    .action_limit = spec->action_limit,
                                    .action = action};
    rh_ref_eikonal_solve(&eikonal);
    bool fits = choose_points(grid, &eikonal, rh_ref_is_ring(problem), pool);
    for (size_t axis = 0; axis < problem->dimension && fits; axis++)
        fits = find_lines(grid, axis, pool);
    return fits ? RH_OK : RH_OUT_OF_MEMORY(error);
}
