/* The heat capacity, beta^2 d^2 ln Z / d beta^2, in units of Boltzmann's constant. */
#include "reference/observables/estimator.h"

#include <float.h>
#include <math.h>

/* A ring's is a difference of terms as large as (beta E)^2, each with this relative rounding. */
static const double term_rounding = 64 * DBL_EPSILON;

static rh_status estimate(const rh_ref_ensemble *ensemble, const rh_ref_wanted *wanted, rh_error *error)
{
    (void)error;
    const rh_ref_energies *energies = &ensemble->energies;
    const double size = fmax(fabs(energies->heat_capacity), 1);
    const double term = pow(ensemble->beta * (energies->kinetic + energies->potential), 2);
    wanted->estimates[0] = (rh_ref_estimate){.value = energies->heat_capacity,
                                             .spread = size,
                                             .sensitivity = size,
                                             .rounding = rh_ref_is_ring(ensemble->problem) ? term_rounding * term : 0};
    return RH_OK;
}

const rh_ref_estimator rh_ref_heat_capacity_estimator = {
    .kind = RH_HEAT_CAPACITY, .needs = RH_REF_NEEDS_ENERGY_VARIANCE | RH_REF_NEEDS_HIGH_STATES, .estimate = estimate};
