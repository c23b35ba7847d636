#include "reference/tails/undefined.h"

#include <math.h>

enum { BISECTIONS = 60 }; /* more than a double has bits */
/* V is compared at these distances from its end, in cells. They have equal ratios, so even a logarithm rises by equal
 * steps, while a V with a finite limit rises ever less. */
static const double far_distance = 1e-3, near_distance = 1e-6, nearest_distance = 1e-9;

/* Whether V goes to infinity, however slowly, on the way from `point` to `outside` on the axis, where it is not finite.
 */
static bool rises_to_wall(const rh_ref_problem *problem, const double *point, size_t axis, double outside)
{
    const double step = outside - point[axis];
    double inside = point[axis];
    for (int i = 0; i < BISECTIONS; i++) {
        const double middle = (inside + outside) / 2;
        if (isfinite(rh_ref_lowest_surface_along(problem, point, axis, middle)))
            inside = middle;
        else
            outside = middle;
    }
    const double far = rh_ref_lowest_surface_along(problem, point, axis, inside - far_distance * step);
    const double near = rh_ref_lowest_surface_along(problem, point, axis, inside - near_distance * step);
    const double nearest = rh_ref_lowest_surface_along(problem, point, axis, inside - nearest_distance * step);
    return near > far && nearest - near > (near - far) / 2;
}

static bool ends_without_wall(const rh_ref_problem *problem, const rh_ref_mesh *mesh, size_t cell, size_t axis,
                              size_t side)
{
    if (!isnan(mesh->surface[rh_ref_mesh_neighbour(mesh, cell, axis, side)])) return false;
    double position[RH_REF_AXES];
    rh_ref_mesh_position(mesh, cell, position);
    return !rises_to_wall(problem, position, axis, position[axis] + (side ? 1 : -1) * mesh->axes[axis].spacing);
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
