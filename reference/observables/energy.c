/* The energy, -d ln Z / d beta. Its spread comes from the heat capacity. */
#include "reference/observables/estimator.h"

static rh_status estimate(const rh_ref_ensemble *ensemble, const rh_ref_wanted *wanted, rh_error *error)
{
    (void)error;
    const double energy = ensemble->energy_origin + (ensemble->energies.potential + ensemble->energies.kinetic);
    wanted->estimates[0] = rh_ref_energy_estimate(ensemble, energy, rh_ref_energy_spread(ensemble));
    return RH_OK;
}

const rh_ref_estimator rh_ref_energy_estimator = {
    .kind = RH_ENERGY, .needs = RH_REF_NEEDS_ENERGY_VARIANCE, .estimate = estimate};
