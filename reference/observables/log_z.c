/* ln Z. It moves with the weight that is lost, and with beta times the error in the kinetic energy. */
#include "reference/observables/estimator.h"

#include <math.h>

static rh_status estimate(const rh_ref_ensemble *ensemble, const rh_ref_wanted *wanted, rh_error *error)
{
    (void)error;
    const double beta = ensemble->beta, log_z = ensemble->log_z - beta * ensemble->energy_origin;
    wanted->estimates[0] = (rh_ref_estimate){.value = log_z,
                                             .spread = fmax(fabs(log_z), 1),
                                             .sensitivity = fmax(beta * ensemble->energies.kinetic, 1),
                                             .rounding = beta * ensemble->energy_rounding};
    return RH_OK;
}

const rh_ref_estimator rh_ref_log_z_estimator = {.kind = RH_LOG_Z, .estimate = estimate};
