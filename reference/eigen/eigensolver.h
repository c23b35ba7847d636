/* Finds the states that carry thermal weight in the cheaper of two ways, unless the grid's spec names one: all states
 * of the dense matrix by LAPACK, or those alone by subspace iteration. */
#ifndef RH_REFERENCE_EIGEN_EIGENSOLVER_H
#define RH_REFERENCE_EIGEN_EIGENSOLVER_H

#include "reference/eigen/spectrum.h"

/* Free the spectrum's pool in every case. RH_BAD_INPUT if neither way keeps to the limit, or the operator overflows. */
rh_status rh_ref_find_states(const rh_ref_operator *op, const rh_ref_grid_spec *spec, rh_ref_cost limit,
                             rh_ref_spectrum *spectrum, rh_error *error);

/* Of finding all states. */
rh_ref_cost rh_ref_dense_cost(const rh_ref_operator *op);

#endif
