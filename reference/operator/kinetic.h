/* The kinetic part of the operator along one axis, as matrices over its planes. */
#ifndef RH_REFERENCE_OPERATOR_KINETIC_H
#define RH_REFERENCE_OPERATOR_KINETIC_H

#include "reference/grid/grid.h"

/* The quantum average has only T. A ring has the rest: K = exp(-bT) = R^2, and its derivatives in b,
 *
 *     K' = R slope R,    K'' = R (slope^2 + excess) R. */
typedef struct {
    double *energy;                /* T */
    double *root, *slope, *excess; /* R, and as above */
} rh_ref_kinetic_matrices;

/* Of making them. */
rh_ref_cost rh_ref_kinetic_cost(const rh_ref_problem *problem, const rh_ref_grid *grid, size_t axis);
/* They live in `pool`. Fails as rh_ref_dense_eigen does. */
rh_status rh_ref_kinetic_make(const rh_ref_problem *problem, const rh_ref_grid *grid, size_t axis,
                              rh_ref_kinetic_matrices *matrices, rh_pool *pool, rh_error *error);

#endif
