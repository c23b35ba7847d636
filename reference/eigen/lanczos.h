/* Gauss quadrature over the spectrum of A: <v| f(A) |v> ~ sum_i weights[i] f(nodes[i]), for each lane's vector v. */
#ifndef RH_REFERENCE_EIGEN_LANCZOS_H
#define RH_REFERENCE_EIGEN_LANCZOS_H

#include "reference/operator/operator.h"

enum { RH_REF_MOST_NODES = 256 };

typedef struct {
    size_t count; /* of the nodes, which ascend; the sum is exact for polynomials of a degree below twice this */
    double nodes[RH_REF_MOST_NODES], weights[RH_REF_MOST_NODES];
} rh_ref_quadrature;

/* For the vectors in work->blocks[0], with at most `steps` nodes each. Overwrites the first three blocks.
 * RH_FAILED if memory runs out or LAPACK fails. */
rh_status rh_ref_lanczos(const rh_ref_operator *op, const rh_ref_workspace *work, size_t steps,
                         rh_ref_quadrature rules[RH_REF_LANES], rh_error *error);

#endif
