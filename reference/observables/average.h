/* <A> = sum_q Tr[A(q) rho(q)], and its spread, for a matrix A that depends on position. */
#ifndef RH_REFERENCE_OBSERVABLES_AVERAGE_H
#define RH_REFERENCE_OBSERVABLES_AVERAGE_H

#include "reference/observables/estimator.h"

/* RH_BAD_INPUT if the matrix is not finite where density lies. */
rh_status rh_ref_average(const rh_ref_ensemble *ensemble, size_t observable, rh_ref_estimate *estimate,
                         rh_pool *scratch, rh_error *error);

#endif
