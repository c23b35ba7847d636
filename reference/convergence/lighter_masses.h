/* A nearly classical coordinate needs a long, fine grid, although its mass hardly matters. This solves for lighter
 * masses, which are cheap, and extrapolates to the true ones. */
#ifndef RH_REFERENCE_CONVERGENCE_LIGHTER_MASSES_H
#define RH_REFERENCE_CONVERGENCE_LIGHTER_MASSES_H

#include "reference/convergence/refined.h"

bool rh_ref_is_nearly_classical(const rh_ref_problem *problem, const rh_ref_survey *survey);

/* For such a problem. It gives no density, and a ring's eigenvalues are NAN. */
rh_ref_method rh_ref_extrapolate_masses;

#endif
