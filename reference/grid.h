/* A box of evenly spaced cells, and those of their centres that are kept as grid points. */
#ifndef RH_REFERENCE_GRID_H
#define RH_REFERENCE_GRID_H

#include "reference/problem.h"

typedef struct {
    size_t count[RH_AXES];
    double lower[RH_AXES], upper[RH_AXES];
    double depth;   /* each thing that is left out should weigh exp(-depth) */
    double level;   /* the highest energy that must be right however little weight it has */
    double horizon; /* points are dropped where the density is estimated below exp(-horizon); may be infinite */
    rh_reference_solver solver;
    bool may_be_last; /* it is better in every respect than the grid before */
} rh_ref_plan;

enum { RH_NO_POINT = -1 };

/* A row of cells along an axis, from its first kept point to its last. */
typedef struct {
    size_t first_plane, length;
    const int32_t *points; /* RH_NO_POINT in the gaps */
} rh_ref_line;

typedef struct {
    size_t count, stride; /* cells along the axis, and the distance between them in the box's numbering */
    double lower, spacing;
    size_t plane_count, *planes; /* the places along the axis at which any point is kept */
    size_t line_count;
    rh_ref_line *lines;
} rh_ref_axis;

typedef struct {
    size_t dimension;
    rh_ref_axis axes[RH_AXES];
    size_t cell_count;
    double *floor;     /* [cell]: the lowest surface; NAN where V is not finite */
    int32_t *point_of; /* [cell] */
    size_t point_count;
    size_t *cell_of; /* [point] */
    double bottom;   /* the least of `floor`, from which the solver measures energies */
} rh_ref_grid;

rh_status rh_ref_grid_make(const rh_ref_problem *problem, const rh_ref_plan *plan, rh_ref_budget budget,
                           rh_ref_grid *grid, rh_pool *pool, rh_error *error);

size_t rh_ref_grid_place(const rh_ref_grid *grid, size_t cell, size_t axis);
void rh_ref_grid_position(const rh_ref_grid *grid, size_t cell, double *position);
/* The next cell on that side, or `cell` itself at the end of the box. */
size_t rh_ref_grid_neighbour(const rh_ref_problem *problem, const rh_ref_grid *grid, size_t cell, size_t axis,
                             size_t side);
/* The greatest kinetic energy that the grid can hold. */
double rh_ref_grid_top_kinetic(const rh_ref_problem *problem, const rh_ref_grid *grid);

#endif
