/* A box of evenly spaced cells. Along an axis, a cell's `place` counts from 0; sides are 0 downwards and 1 upwards. */
#ifndef RH_REFERENCE_GRID_MESH_H
#define RH_REFERENCE_GRID_MESH_H

#include "reference/problem/problem.h"

typedef struct {
    size_t count, stride; /* cells along the axis, and the distance between them in the mesh's numbering */
    double lower, spacing, mass;
    bool is_periodic;
} rh_ref_mesh_axis;

typedef struct {
    size_t dimension, cell_count;
    rh_ref_mesh_axis axes[RH_REF_AXES];
    double *surface; /* [cell]: the lowest surface at its centre; NAN where V is not finite */
} rh_ref_mesh;

static inline size_t rh_ref_mesh_place(const rh_ref_mesh *mesh, size_t cell, size_t axis)
{
    return cell / mesh->axes[axis].stride % mesh->axes[axis].count;
}

/* Of the cell's centre. Sets all RH_REF_AXES numbers. */
void rh_ref_mesh_position(const rh_ref_mesh *mesh, size_t cell, double *position);
/* The next cell on that side, or `cell` itself at the end of the box. */
size_t rh_ref_mesh_neighbour(const rh_ref_mesh *mesh, size_t cell, size_t axis, size_t side);
/* The greatest kinetic energy that the mesh can hold. */
double rh_ref_mesh_top_kinetic(const rh_ref_mesh *mesh);

#endif
