/* The kinetic energy: the energy less the potential energy. */
#include "reference/observables/estimator.h"

#include <math.h>

static rh_status estimate(const rh_ref_ensemble *ensemble, const rh_ref_wanted *wanted, rh_error *error)
{
    (void)error;
    const double spread = sqrt(fmax(ensemble->energies.kinetic_variance, 0));
    wanted->estimates[0] = rh_ref_energy_estimate(ensemble, ensemble->energies.kinetic, spread);
    return RH_OK;
}

const rh_ref_estimator rh_ref_kinetic_energy_estimator = {.kind = RH_KINETIC, .estimate = estimate};
