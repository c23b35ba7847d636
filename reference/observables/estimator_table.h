/* Runs the estimators. */
#ifndef RH_REFERENCE_OBSERVABLES_ESTIMATOR_TABLE_H
#define RH_REFERENCE_OBSERVABLES_ESTIMATOR_TABLE_H

#include "reference/observables/estimator.h"

/* The set of rh_quantity_kind that have one. */
unsigned rh_ref_estimated_kinds(void);
/* The set of rh_ref_need that these quantities bring. */
unsigned rh_ref_needs_of(rh_quantity_list quantities);

/* One estimate for each of the problem's quantities, whose kinds must all have an estimator. Fails as those do. */
rh_status rh_ref_estimate_all(const rh_ref_ensemble *ensemble, rh_ref_estimate *estimates, rh_error *error);

#endif
