/* All the eigenstates in a basis of number states. A symmetry that splits the Hamiltonian into blocks is found and
 * used.
 */
#ifndef RH_REFERENCE_QUANTA_NUMBER_STATES_H
#define RH_REFERENCE_QUANTA_NUMBER_STATES_H

#include "reference/quanta/number_basis.h"

typedef struct {
    double energy; /* from the quadratic's origin */
    size_t count;
    const size_t *functions; /* those of its block */
    const double *amplitudes;
} rh_ref_number_state;

typedef struct {
    const rh_ref_number_basis *basis;
    rh_ref_sparse_hamiltonian hamiltonian;
    rh_ref_number_state *states; /* as many as functions, by rising energy */
} rh_ref_number_spectrum;

/* It lives in `pool`. RH_BAD_INPUT if the sum of the cubes of the blocks' sizes exceeds
 * `most_work`. Otherwise it fails as LAPACK does, or for a stop. */
rh_status rh_ref_find_number_states(const rh_ref_number_basis *basis, double most_work,
                                    rh_ref_number_spectrum *spectrum, rh_pool *pool, rh_error *error);

/* How far rounding can move an energy. */
double rh_ref_number_rounding(const rh_ref_number_spectrum *spectrum);

#endif
