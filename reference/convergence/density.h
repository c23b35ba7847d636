/* The density along a coordinate or an observable, and its free energy, once the averages have converged. */
#ifndef RH_REFERENCE_CONVERGENCE_DENSITY_H
#define RH_REFERENCE_CONVERGENCE_DENSITY_H

#include "reference/convergence/refined.h"

/* Adds what the settings ask for to the results, one for each temperature. `refined` comes from grids or elements, and
 * not from any grid of the user's. Fails as a solution and rh_ref_bin do. */
rh_status rh_ref_add_density(const rh_ref_problem *problem, const rh_ref_refined *refined, rh_reference_result *results,
                             rh_error *error);

#endif
