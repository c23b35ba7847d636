/* The sum over all angular momenta J, with the weights 2J + 1. */
#ifndef RH_REFERENCE_DIATOMIC_ROTATION_H
#define RH_REFERENCE_DIATOMIC_ROTATION_H

#include "reference/diatomic/partial_wave.h"
#include "reference/thermal/ensemble.h"

typedef struct {
    rh_ref_ensemble ensemble; /* on the grid's points */
    double *eigenvalues;      /* of J = 0 */
    size_t states;            /* of J = 0 that carry weight */
    size_t momenta;           /* how many J the sum has */
} rh_ref_rotating_bond;

/* Solves for at most `most_waves` values of J, and interpolates the others. It lives in `pool`. RH_BAD_INPUT if Z is
 * not positive, or if there are too many J; RH_FAILED as for rh_ref_dense_eigen, or after a signal. */
rh_status rh_ref_sum_rotations(const rh_ref_radial_terms *terms, size_t most_waves, rh_ref_rotating_bond *sum,
                               rh_pool *pool, rh_error *error);

#endif
