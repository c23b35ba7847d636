/* The case's own observables: sum_q Tr[A(q) rho(q)]. */
#include "reference/observables/average.h"

static rh_status estimate(const rh_ref_ensemble *ensemble, const rh_ref_wanted *wanted, rh_error *error)
{
    for (size_t i = 0; i < wanted->count; i++)
        RH_TRY(rh_ref_average(ensemble, wanted->indices[i], &wanted->estimates[i], wanted->scratch, error));
    return RH_OK;
}

const rh_ref_estimator rh_ref_observable_estimator = {.kind = RH_OBSERVABLE, .estimate = estimate};
