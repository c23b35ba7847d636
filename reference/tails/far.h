/* An observable can be so large in the tails that its average comes from where the grid has no points, or no digits. */
#ifndef RH_REFERENCE_TAILS_FAR_H
#define RH_REFERENCE_TAILS_FAR_H

#include "reference/observables/estimator.h"

/* What that could add to the estimate of the observable, on the ensemble of a grid: infinite if the integrand does not
 * fall off. False if memory runs out. */
bool rh_ref_measure_far(const rh_ref_ensemble *ensemble, size_t observable, const rh_ref_estimate *estimate,
                        double *effect);

#endif
