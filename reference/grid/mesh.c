#include "reference/grid/mesh.h"

#include <math.h>

void rh_ref_mesh_position(const rh_ref_mesh *mesh, size_t cell, double *position)
{
    for (size_t axis = 0; axis < mesh->dimension; axis++) {
        const double place = (double)rh_ref_mesh_place(mesh, cell, axis);
        position[axis] = mesh->axes[axis].lower + (place + 0.5) * mesh->axes[axis].spacing;
    }
    for (size_t axis = mesh->dimension; axis < RH_REF_AXES; axis++)
        position[axis] = 0;
}

size_t rh_ref_mesh_neighbour(const rh_ref_mesh *mesh, size_t cell, size_t axis, size_t side)
{
    const size_t last = mesh->axes[axis].count - 1, stride = mesh->axes[axis].stride;
    if (rh_ref_mesh_place(mesh, cell, axis) != (side ? last : 0)) return side ? cell + stride : cell - stride;
    if (!mesh->axes[axis].is_periodic) return cell;
    return side ? cell - last * stride : cell + last * stride;
}

double rh_ref_mesh_top_kinetic(const rh_ref_mesh *mesh)
{
    double energy = 0;
    for (const rh_ref_mesh_axis *axis = mesh->axes; axis < mesh->axes + mesh->dimension; axis++)
        energy += pow(M_PI / axis->spacing, 2) / (2 * axis->mass);
    return energy;
}
