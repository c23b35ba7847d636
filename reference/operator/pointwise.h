/* The part of the operator that acts at each point alone: V, or a ring's link. Energies are measured from the grid's
 * origin. A complex matrix is held as the real one of twice the size that acts on real and imaginary parts. */
#ifndef RH_REFERENCE_OPERATOR_POINTWISE_H
#define RH_REFERENCE_OPERATOR_POINTWISE_H

#include "reference/grid/grid.h"

typedef struct {
    size_t point_count, width; /* width: the real components at a point */
    double *elements;          /* [point][width][width] */
} rh_ref_pointwise;

/* Zeroed, in `pool`, which shows if memory has run out. */
rh_ref_pointwise rh_ref_pointwise_new(const rh_ref_problem *problem, const rh_ref_grid *grid, rh_pool *pool);
/* Sets the matrix at one point from matrix[level][level]. */
void rh_ref_pointwise_store(const rh_ref_problem *problem, const double complex *matrix,
                            const rh_ref_pointwise *matrices, size_t point);

/* The quantum average has only V, and a ring only its links. */
typedef struct {
    rh_ref_pointwise potential;
    /* [point][level]: a state of that V has the true amplitudes once it is multiplied by these. They are 1 but for a
     * level so high that it had to be brought down. */
    double *amplitude_scales;
    rh_ref_pointwise links[RH_REF_LINK_ORDERS]; /* L, dL/db and d2L/db2; 0 where V is not finite */
    double greatest;                            /* no eigenvalue of V, or of -L, is higher; at least 0 */
} rh_ref_local_part;

/* It lives in `pool`. False if memory runs out. */
bool rh_ref_local_part_make(const rh_ref_problem *problem, const rh_ref_grid *grid, rh_ref_local_part *local,
                            rh_pool *pool);

/* out = factor * matrices in. The blocks may be the same. */
void rh_ref_pointwise_apply(const rh_ref_pointwise *matrices, double factor, const double *in, double *out);

#endif
