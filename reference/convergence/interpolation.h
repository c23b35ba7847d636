/* How far the results rest on the way that a case's curves are interpolated. */
#ifndef RH_REFERENCE_CONVERGENCE_INTERPOLATION_H
#define RH_REFERENCE_CONVERGENCE_INTERPOLATION_H

#include "reference/convergence/refined.h"

/* Solves again with the second interpolant, and sets `interpolation` in the results, one for each temperature. It stays
 * NAN if that case cannot be solved. Fails only for memory, or on a stop. */
rh_status rh_ref_measure_interpolation(const rh_ref_problem *problem, rh_ref_goal goal, const rh_ref_refined *refined,
                                       rh_reference_result *results, rh_error *error);

#endif
