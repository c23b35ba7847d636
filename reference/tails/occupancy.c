#include "reference/tails/occupancy.h"

#include "reference/thermal/state_block.h"

#include <math.h>

static const double no_importance = 1e-20;    /* far below the least weight that a tail can show */
static const double least_ring_value = 1e-14; /* of the largest; a smaller eigenvalue is rounding, and no divisor */

/* For each lane. A ring's ket times bra sums to its eigenvalue, which is divided out. */
typedef struct {
    double thermal[RH_REF_LANES], all[RH_REF_LANES], norm[RH_REF_LANES];
    double greatest;
} block_weights;

static block_weights weigh_block(const rh_ref_problem *problem, const rh_ref_spectrum *spectrum,
                                 const double *importance, size_t reported, size_t first)
{
    const double *values = spectrum->values;
    const bool is_ring = rh_ref_is_ring(problem);
    block_weights weights = {0};
    for (size_t lane = 0, state = first; lane < RH_REF_LANES; lane++, state++) {
        const bool counts =
            state < rh_ref_state_count(spectrum) && !(is_ring && fabs(values[state] / values[0]) < least_ring_value);
        weights.thermal[lane] = counts ? importance[state] : 0;
        weights.all[lane] = fmax(weights.thermal[lane], state < reported ? 1 : 0);
        weights.norm[lane] = is_ring && counts ? fabs(values[state]) : 1;
        weights.greatest = fmax(weights.greatest, weights.all[lane]);
    }
    return weights;
}

static void add_densities(const rh_ref_operator *op, rh_ref_state_block states, const block_weights *weights,
                          const rh_ref_occupancy *occupancy)
{
    for (size_t row = 0; row < op->rows; row++) {
        const double *ket = states.ket + row * RH_REF_LANES, *bra = states.bra + row * RH_REF_LANES;
        double thermal = 0, all = 0;
        for (size_t lane = 0; lane < RH_REF_LANES; lane++) {
            const double density = ket[lane] * bra[lane] / weights->norm[lane];
            thermal += weights->thermal[lane] * density;
            all += weights->all[lane] * density;
        }
        occupancy->thermal[row / op->width] += thermal;
        occupancy->all[row / op->width] += all;
    }
}

/* Of a ring's vectors only the ket, L R psi, is sure to vanish at the ends of the box, and it shows how fine L is. */
static void add_reduced(const rh_ref_operator *op, const rh_ref_workspace *work, double *kets,
                        const block_weights *weights, const rh_ref_occupancy *occupancy)
{
    double squares[RH_REF_LANES], amplitudes[RH_REF_LANES];
    rh_ref_block_dot(op->rows, kets, kets, squares);
    for (size_t lane = 0; lane < RH_REF_LANES; lane++)
        amplitudes[lane] = squares[lane] > 0 ? sqrt(weights->all[lane] / squares[lane]) : 0;
    rh_ref_block_scale(op->rows, amplitudes, kets);
    for (size_t axis = 0; axis < op->problem->dimension; axis++)
        rh_ref_along_reduce(&op->grid->axes[axis], &work->lines, kets, occupancy->reduced[axis]);
}

bool rh_ref_occupancy_make(const rh_ref_operator *op, const rh_ref_spectrum *spectrum, size_t reported,
                           rh_ref_occupancy *occupancy, rh_pool *pool)
{
    const rh_ref_grid *grid = op->grid;
    const size_t state_count = rh_ref_state_count(spectrum);
    *occupancy = (rh_ref_occupancy){.thermal = RH_NEW(pool, double, grid->point_count),
                                    .all = RH_NEW(pool, double, grid->point_count)};
    for (size_t axis = 0; axis < op->problem->dimension; axis++)
        occupancy->reduced[axis] = RH_NEW(pool, double, grid->axes[axis].plane_count * grid->axes[axis].plane_count);
    double *importance = RH_NEW(pool, double, state_count), *scratch = RH_NEW(pool, double, state_count);
    const rh_ref_workspace *work = rh_ref_workspaces_new(op, 1, pool);
    if (!work) return false;
    rh_ref_spectrum_importance(op, spectrum, importance, scratch);
    for (size_t first = 0; first < state_count; first += RH_REF_LANES) {
        const block_weights weights = weigh_block(op->problem, spectrum, importance, reported, first);
        if (weights.greatest < no_importance) continue;
        const rh_ref_state_block states = rh_ref_state_block_load(op, spectrum, work, first);
        add_densities(op, states, &weights, occupancy);
        add_reduced(op, work, states.ket, &weights, occupancy);
    }
    return true;
}

void rh_ref_occupancy_add(const rh_ref_operator *op, const rh_ref_workspace *work, const double *block,
                          const rh_ref_occupancy *occupancy)
{
    const size_t run = op->width * RH_REF_LANES;
    for (size_t point = 0; point < op->grid->point_count; point++) {
        double weight = 0;
#pragma omp simd reduction(+ : weight)
        for (size_t i = point * run; i < (point + 1) * run; i++)
            weight += block[i] * block[i];
        occupancy->thermal[point] += weight;
        occupancy->all[point] += weight;
    }
    for (size_t axis = 0; axis < op->problem->dimension; axis++)
        rh_ref_along_reduce(&op->grid->axes[axis], &work->lines, block, occupancy->reduced[axis]);
}
