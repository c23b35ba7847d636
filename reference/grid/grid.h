/* The grid: those cells of a mesh that the density can reach. Their centres are its points. */
#ifndef RH_REFERENCE_GRID_GRID_H
#define RH_REFERENCE_GRID_GRID_H

#include "reference/grid/mesh.h"
#include "reference/problem/cost.h"

/* What a grid should be. */
typedef struct {
    size_t count[RH_REF_AXES];
    double lower[RH_REF_AXES], upper[RH_REF_AXES];
    double efolds;          /* each thing that is left out should weigh exp(-efolds) */
    double resolved_energy; /* states up to this must be right, however little weight they have */
    double action_limit;    /* points are dropped where the density is estimated below exp(-this); may be infinite */
    rh_reference_solver solver;
    bool improves_on_last; /* it is better in every respect than the grid before, so it may be the final one */
} rh_ref_grid_spec;

enum { RH_REF_NO_POINT = -1 };

/* A row of cells along an axis, from its first point to its last. */
typedef struct {
    size_t first_plane, length;
    const int32_t *points; /* RH_REF_NO_POINT in the gaps */
} rh_ref_line;

/* A plane is a place along the axis at which any point is kept. */
typedef struct {
    size_t plane_count, *places; /* [plane], ascending */
    size_t line_count;
    rh_ref_line *lines;
} rh_ref_grid_axis;

typedef struct {
    rh_ref_mesh mesh;
    rh_ref_grid_axis axes[RH_REF_AXES];
    size_t point_count;
    int32_t *point_of;    /* [cell] */
    size_t *cell_of;      /* [point] */
    double energy_origin; /* the least of the mesh's surface; the later stages measure energies from it */
} rh_ref_grid;

/* The grid lives in `pool`. RH_BAD_INPUT if it would exceed the limit, or V is finite on none of its cells. */
rh_status rh_ref_grid_make(const rh_ref_problem *problem, const rh_ref_grid_spec *spec, rh_ref_cost limit,
                           rh_ref_grid *grid, rh_pool *pool, rh_error *error);

/* Sets all RH_REF_AXES numbers. */
static inline void rh_ref_grid_position(const rh_ref_grid *grid, size_t point, double *position)
{
    rh_ref_mesh_position(&grid->mesh, grid->cell_of[point], position);
}

static inline size_t rh_ref_grid_place(const rh_ref_grid *grid, size_t point, size_t axis)
{
    return rh_ref_mesh_place(&grid->mesh, grid->cell_of[point], axis);
}

/* About the least memory that a solution needs for each cell and level: 64 vectors. */
enum { RH_REF_LEAST_BYTES_PER_FUNCTION = 64 * sizeof(double) };

#endif
