/* A block of eigenstates, in the form that sums to the density matrix: rho = sum_i weight_i |ket_i><bra_i|.
 *
 * For the quantum average both are the eigenvector psi, and the weight is its probability. For a ring, bra = R psi and
 * ket = L R psi, and the weight is the probability over the eigenvalue of L K. */
#ifndef RH_REFERENCE_THERMAL_STATE_BLOCK_H
#define RH_REFERENCE_THERMAL_STATE_BLOCK_H

#include "reference/eigen/spectrum.h"

/* A state with less probability adds nothing to any sum. */
#define RH_REF_NO_WEIGHT 1e-24

typedef struct {
    double *state, *ket, *bra;
} rh_ref_state_block;

/* The states from `first` on. They lie in the first three blocks of `work`, and may share them. */
rh_ref_state_block rh_ref_state_block_load(const rh_ref_operator *op, const rh_ref_spectrum *spectrum,
                                           const rh_ref_workspace *work, size_t first);

/* Their weights, from the probabilities of all states; lanes past the last are left alone. False if none counts. */
bool rh_ref_state_block_weights(const rh_ref_operator *op, const rh_ref_spectrum *spectrum, const double *probabilities,
                                size_t first, double weights[RH_REF_LANES]);

#endif
