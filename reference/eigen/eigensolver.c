#include "reference/eigen/eigensolver.h"

#include "reference/eigen/subspace.h"
#include "reference/problem/messages.h"

#include <math.h>

/* Up to these counts of grid functions, the dense solver is taken without a look at the other. */
enum {
    ALWAYS_DENSE = 4 * RH_REF_LANES, /* even against the user's choice: the least subspace is half of this */
    USUALLY_DENSE = 300,             /* it takes no time */
    DENSE_ON_ONE_AXIS = 1500         /* there the kinetic matrix is full, and applying it saves nothing */
};
/* LAPACK's divide and conquer holds three matrices, and takes as long as this multiple of size^3 operations. */
static const double dense_arrays = 3, dense_flops = 7;
/* The least that an iteration takes: products of the operator with a block, and vectors held. */
static const double least_block_products = 500, least_vectors = 256;
static const double greatest_subspace_share = 0.6; /* of all states; with more, nothing is left to filter out */

rh_ref_cost rh_ref_dense_cost(const rh_ref_operator *op)
{
    const double size = (double)op->size, parts = (double)op->problem->parts;
    const double flops = size * (dense_flops * size * size * parts * parts + op->flops);
    return (rh_ref_cost){.bytes = sizeof(double) * dense_arrays * size * size * parts,
                         .flops = op->size > RH_REF_LARGEST_DENSE ? HUGE_VAL : flops};
}

/* The matrix is the operator's image of the unit vectors. */
static rh_status solve_dense(const rh_ref_operator *op, rh_ref_spectrum *spectrum, rh_error *error)
{
    const size_t size = op->size, parts = op->problem->parts;
    *spectrum = (rh_ref_spectrum){.solver = RH_SOLVER_DENSE, .flops = rh_ref_dense_cost(op).flops};
    spectrum->vectors = rh_ref_square_matrix(size, parts, RH_NEW(&spectrum->pool, double, size * op->rows));
    spectrum->values = RH_NEW(&spectrum->pool, double, size);
    const rh_ref_workspace *work = rh_ref_workspaces_new(op, 1, &spectrum->pool);
    if (!work) return RH_OUT_OF_MEMORY(error);
    for (size_t first = 0; first < size; first += RH_REF_LANES) {
        RH_TRY(rh_ref_problem_poll(op->problem, error));
        rh_ref_block_clear(op->rows, work->blocks[0]);
        for (size_t lane = 0; lane < RH_REF_LANES && first + lane < size; lane++)
            work->blocks[0][(first + lane) * parts * RH_REF_LANES + lane] = 1;
        rh_ref_operator_apply(op, work, work->blocks[0], work->blocks[1]);
        rh_ref_block_store(op->rows, work->blocks[1], size - first, spectrum->vectors.data + first * op->rows);
    }
    return rh_ref_dense_eigen(spectrum->vectors, spectrum->values, error);
}

static bool is_subspace_considered(const rh_ref_operator *op, rh_reference_solver choice)
{
    if (choice == RH_SOLVER_DENSE) return false;
    if (choice == RH_SOLVER_SUBSPACE) return op->size > ALWAYS_DENSE;
    return op->size > (op->problem->dimension == 1 ? DENSE_ON_ONE_AXIS : USUALLY_DENSE);
}

static bool is_subspace_possible(const rh_ref_operator *op, rh_ref_window window)
{
    /* The truncated link can have negative eigenvalues that count, and they lie at the far end of the spectrum. */
    if (rh_ref_is_ring(op->problem) && op->top > -window.cut) return false;
    return window.count < greatest_subspace_share * (double)op->size && window.edge < op->top;
}

rh_status rh_ref_find_states(const rh_ref_operator *op, const rh_ref_grid_spec *spec, rh_ref_cost limit,
                             rh_ref_spectrum *spectrum, rh_error *error)
{
    *spectrum = (rh_ref_spectrum){0};
    const rh_ref_cost dense = rh_ref_dense_cost(op);
    if (is_subspace_considered(op, spec->solver)) {
        const rh_ref_cost least = {.bytes = sizeof(double) * least_vectors * (double)op->rows,
                                   .flops = least_block_products * RH_REF_LANES * op->flops};
        if (least.flops > limit.flops) return rh_ref_refuse_cost(op->problem, least, error);
        rh_ref_window window;
        RH_TRY(rh_ref_window_find(op, spec, &window, error));
        const rh_ref_cost subspace = rh_ref_subspace_cost(op, window);
        const bool is_preferred =
            spec->solver == RH_SOLVER_SUBSPACE || subspace.flops < dense.flops || dense.bytes > limit.bytes;
        if (is_preferred && is_subspace_possible(op, window)) {
            if (rh_ref_cost_exceeds(subspace, limit)) return rh_ref_refuse_cost(op->problem, subspace, error);
            return rh_ref_subspace_find(op, window, limit, spectrum, error);
        }
    }
    if (rh_ref_cost_exceeds(dense, limit)) return rh_ref_refuse_cost(op->problem, dense, error);
    return solve_dense(op, spectrum, error);
}
