/* The potential energy, -(1 / beta) d ln Z / d s with s V in place of V. For a ring that is not always Tr[V rho], which
 * gives only its spread. */
#include "reference/observables/average.h"

static rh_status estimate(const rh_ref_ensemble *ensemble, const rh_ref_wanted *wanted, rh_error *error)
{
    rh_ref_estimate of_matrix;
    RH_TRY(rh_ref_average(ensemble, RH_REF_THE_POTENTIAL, &of_matrix, wanted->scratch, error));
    const double potential = ensemble->energy_origin + ensemble->energies.potential;
    wanted->estimates[0] = rh_ref_energy_estimate(ensemble, potential, of_matrix.spread);
    return RH_OK;
}

const rh_ref_estimator rh_ref_potential_estimator = {.kind = RH_POTENTIAL, .estimate = estimate};
