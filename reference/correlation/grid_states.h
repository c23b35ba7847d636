/* All that the stages of a curve on one grid share. It owns nothing. */
#ifndef RH_REFERENCE_CORRELATION_GRID_STATES_H
#define RH_REFERENCE_CORRELATION_GRID_STATES_H

#include "reference/correlation/fluctuation.h"

typedef struct {
    const rh_ref_curve_task *task;
    const rh_ref_operator *op;
    const rh_ref_spectrum *spectrum;
    const double *probabilities; /* [state] */
    size_t populated;            /* the states after so many have no weight that counts */
    rh_ref_fluctuation of[2];
    rh_ref_pointwise operators[2]; /* the same two, to act on blocks */
    const rh_ref_workspace *work;  /* one for each of the problem's threads */
} rh_ref_grid_states;

static inline const double *rh_ref_state_vector(const rh_ref_grid_states *states, size_t state)
{
    return states->spectrum->vectors.data + state * states->op->rows;
}

/* a^H b for each lane. */
static inline void rh_ref_lane_products(const rh_ref_operator *op, const double *a, const double *b,
                                        double complex products[RH_REF_LANES])
{
    double real[RH_REF_LANES], imaginary[RH_REF_LANES] = {0};
    rh_ref_block_dot(op->rows, a, b, real);
    if (op->problem->parts == 2) rh_ref_block_cross(op->rows, a, b, imaginary);
    for (size_t lane = 0; lane < RH_REF_LANES; lane++)
        products[lane] = CMPLX(real[lane], imaginary[lane]);
}

#endif
