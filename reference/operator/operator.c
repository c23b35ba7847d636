#include "reference/operator/operator.h"

#include "reference/problem/messages.h"

#include <float.h>
#include <math.h>

/* The time to apply the operator, as operations on each number of a vector: for each component at its point, for each
 * plane of an axis, and for moving it in and out of a line. They are above 2 because short products run below peak. */
static const double flops_per_component = 8, flops_per_plane = 3, flops_per_move = 40;
enum { LOCAL_ARRAYS = RH_REF_LINK_ORDERS + 1 }; /* the links, and later the density matrix */
/* A ring's largest eigenvalue is near 1, and its products lose this many times more digits than a sum would. */
static const double ring_rounding = 8;

static rh_ref_cost cost_of_making(const rh_ref_operator *op)
{
    const size_t numbers_per_row = LOCAL_ARRAYS * op->width + (size_t)RH_REF_SPARE_BLOCKS * RH_REF_LANES;
    rh_ref_cost cost = {.bytes = sizeof(double) * (double)op->rows * (double)numbers_per_row};
    for (size_t axis = 0; axis < op->problem->dimension; axis++) {
        const rh_ref_cost of_axis = rh_ref_kinetic_cost(op->problem, op->grid, axis);
        cost.bytes += of_axis.bytes;
        cost.flops += of_axis.flops;
    }
    return cost;
}

static double flops_of_applying(const rh_ref_operator *op)
{
    const double passes = rh_ref_is_ring(op->problem) ? 2 : 1;
    double flops = flops_per_component * (double)(op->rows * op->width);
    for (size_t axis = 0; axis < op->problem->dimension; axis++)
        flops +=
            passes * (double)op->rows * (flops_per_plane * (double)op->grid->axes[axis].plane_count + flops_per_move);
    return flops;
}

rh_status rh_ref_operator_make(const rh_ref_problem *problem, const rh_ref_grid *grid, rh_ref_cost limit,
                               rh_ref_operator *op, rh_pool *pool, rh_error *error)
{
    const size_t width = problem->levels * problem->parts;
    *op = (rh_ref_operator){.problem = problem,
                            .grid = grid,
                            .width = width,
                            .rows = grid->point_count * width,
                            .size = grid->point_count * problem->levels};
    const rh_ref_cost cost = cost_of_making(op);
    if (rh_ref_cost_exceeds(cost, limit)) return rh_ref_refuse_cost(problem, cost, error);
    if (!rh_ref_local_part_make(problem, grid, &op->local, pool)) return RH_OUT_OF_MEMORY(error);
    for (size_t axis = 0; axis < problem->dimension; axis++)
        RH_TRY(rh_ref_kinetic_make(problem, grid, axis, &op->kinetic[axis], pool, error));
    op->top = op->local.greatest + (rh_ref_is_ring(problem) ? 0 : rh_ref_mesh_top_kinetic(&grid->mesh));
    op->flops = flops_of_applying(op);
    return RH_OK;
}

rh_ref_workspace *rh_ref_workspaces_new(const rh_ref_operator *op, size_t count, rh_pool *pool)
{
    size_t longest = 0;
    for (size_t axis = 0; axis < op->problem->dimension; axis++)
        if (op->grid->axes[axis].plane_count > longest) longest = op->grid->axes[axis].plane_count;
    const size_t run = op->width * RH_REF_LANES, line_size = longest * run, block_size = op->rows * RH_REF_LANES;
    rh_ref_workspace *work = RH_NEW(pool, rh_ref_workspace, count);
    for (size_t thread = 0; work && thread < count; thread++) {
        for (size_t i = 0; i < RH_REF_SPARE_BLOCKS; i++)
            work[thread].blocks[i] = RH_NEW(pool, double, block_size);
        work[thread].lines = (rh_ref_line_scratch){
            .run = run, .gathered = RH_NEW(pool, double, line_size), .product = RH_NEW(pool, double, line_size)};
    }
    return pool->failed ? NULL : work;
}

void rh_ref_operator_root(const rh_ref_operator *op, const rh_ref_workspace *work, const double *in, double *out)
{
    for (size_t axis = 0; axis < op->problem->dimension; axis++)
        rh_ref_along_apply(&op->grid->axes[axis], &work->lines, op->kinetic[axis].root, axis == 0 ? in : out, out);
}

void rh_ref_operator_apply(const rh_ref_operator *op, const rh_ref_workspace *work, const double *in, double *out)
{
    if (rh_ref_is_ring(op->problem)) {
        rh_ref_operator_root(op, work, in, out);
        rh_ref_pointwise_apply(&op->local.links[0], -1, out, out);
        rh_ref_operator_root(op, work, out, out);
        return;
    }
    rh_ref_pointwise_apply(&op->local.potential, 1, in, out);
    for (size_t axis = 0; axis < op->problem->dimension; axis++)
        rh_ref_along_add(&op->grid->axes[axis], &work->lines, op->kinetic[axis].energy, in, out);
}

double rh_ref_operator_energy(const rh_ref_operator *op, double value)
{
    if (!rh_ref_is_ring(op->problem)) return value;
    return value < 0 ? -log(-value) / op->problem->link.bead_beta : HUGE_VAL;
}

double rh_ref_operator_value(const rh_ref_operator *op, double energy)
{
    return rh_ref_is_ring(op->problem) ? -exp(-op->problem->link.bead_beta * energy) : energy;
}

double rh_ref_operator_rounding(const rh_ref_operator *op)
{
    const double range = rh_ref_is_ring(op->problem) ? ring_rounding / op->problem->link.bead_beta : op->top;
    return 2 * DBL_EPSILON * (range + fabs(op->grid->energy_origin));
}
