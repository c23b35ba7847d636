/* Diabatic populations: sum_q rho_ll(q). */
#include "reference/observables/estimator.h"

static rh_status estimate(const rh_ref_ensemble *ensemble, const rh_ref_wanted *wanted, rh_error *error)
{
    (void)error;
    for (size_t i = 0; i < wanted->count; i++) {
        const size_t level = wanted->indices[i];
        const double population = creal(rh_ref_electronic_rho(ensemble, level, level));
        wanted->estimates[i] = rh_ref_bounded_estimate(ensemble, population, population * (1 - population));
    }
    return RH_OK;
}

const rh_ref_estimator rh_ref_population_estimator = {.kind = RH_POPULATION, .estimate = estimate};
