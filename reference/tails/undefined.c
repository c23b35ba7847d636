#include "reference/tails/undefined.h"

#include "reference/survey/singular.h"

#include <math.h>

static bool ends_without_wall(const rh_ref_problem *problem, const rh_ref_mesh *mesh, size_t cell, size_t axis,
                              size_t side)
{
    if (!isnan(mesh->surface[rh_ref_mesh_neighbour(mesh, cell, axis, side)])) return false;
    double position[RH_REF_AXES];
    rh_ref_mesh_position(mesh, cell, position);
    return !rh_ref_rises_to_wall(problem, position, axis, position[axis] + (side ? 1 : -1) * mesh->axes[axis].spacing);
}

rh_ref_undefined rh_ref_measure_undefined(const rh_ref_problem *problem, const rh_ref_grid *grid,
                                          const rh_ref_occupancy *occupancy)
{
    const rh_ref_mesh *mesh = &grid->mesh;
    rh_ref_undefined undefined = {0};
    double heaviest = 0;
    for (size_t point = 0; point < grid->point_count; point++) {
        const size_t cell = grid->cell_of[point];
        const double weight = occupancy->thermal[point];
        if (isnan(mesh->surface[cell]) || weight < RH_REF_NO_OCCUPANCY) continue;
        for (size_t axis = 0; axis < mesh->dimension; axis++)
            for (size_t side = 0; side < 2; side++) {
                if (!ends_without_wall(problem, mesh, cell, axis, side)) continue;
                undefined.weight += weight;
                if (weight > heaviest)
                    rh_ref_mesh_position(mesh, rh_ref_mesh_neighbour(mesh, cell, axis, side), undefined.point);
                heaviest = fmax(heaviest, weight);
            }
    }
    return undefined;
}
