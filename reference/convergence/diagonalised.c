#include "reference/convergence/diagonalised.h"

#include "reference/eigen/eigensolver.h"

#include <omp.h>

enum { LEAST_THREADED_FUNCTIONS = 1000 }; /* with fewer, threads only wait for each other */

rh_status rh_ref_diagonalise(const rh_ref_problem *problem, const rh_ref_grid_spec *spec, rh_ref_cost limit,
                             rh_ref_diagonalised *made, rh_error *error)
{
    *made = (rh_ref_diagonalised){0};
    RH_TRY(rh_ref_grid_make(problem, spec, limit, &made->grid, &made->pool, error));
    if (made->grid.point_count * problem->levels >= LEAST_THREADED_FUNCTIONS) omp_set_num_threads(problem->threads);
    rh_status status = rh_ref_operator_make(problem, &made->grid, limit, &made->op, &made->pool, error);
    if (status == RH_OK) status = rh_ref_find_states(&made->op, spec, limit, &made->spectrum, error);
    omp_set_num_threads(1);
    return status;
}

void rh_ref_diagonalised_free(rh_ref_diagonalised *made)
{
    rh_pool_free(&made->spectrum.pool);
    rh_pool_free(&made->pool);
}

rh_reference_grid rh_ref_describe_grid(const rh_ref_diagonalised *made, const rh_ref_grid_spec *spec)
{
    rh_reference_grid grid = {
        .functions = made->op.size, .states = rh_ref_state_count(&made->spectrum), .solver = made->spectrum.solver};
    for (size_t axis = 0; axis < made->grid.mesh.dimension; axis++) {
        grid.points[axis] = spec->count[axis];
        grid.lower[axis] = spec->lower[axis];
        grid.upper[axis] = spec->upper[axis];
    }
    return grid;
}
