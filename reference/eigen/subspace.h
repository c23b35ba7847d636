/* Finds the states in a window of the spectrum, and no others. It uses as many threads as OpenMP is set to. */
#ifndef RH_REFERENCE_EIGEN_SUBSPACE_H
#define RH_REFERENCE_EIGEN_SUBSPACE_H

#include "reference/eigen/spectrum.h"
#include "reference/eigen/window.h"

/* What it is expected to cost. */
rh_ref_cost rh_ref_subspace_cost(const rh_ref_operator *op, rh_ref_window window);

/* Free the spectrum's pool in every case. RH_BAD_INPUT if the window proves to hold more states than the limit allows;
 * RH_FAILED if the vectors collapse onto each other. */
rh_status rh_ref_subspace_find(const rh_ref_operator *op, rh_ref_window window, rh_ref_cost limit,
                               rh_ref_spectrum *spectrum, rh_error *error);

#endif
