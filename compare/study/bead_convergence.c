#include "compare/study/bead_convergence.h"

#include <math.h>

/* A bias enters the fit only if it is this many times its error, so that its logarithm is good to 0.1. */
static const double least_bias_over_error = 10;

double rh_study_bead_bias(const rh_study *study, size_t ring, size_t quantity)
{
    const rh_reference_result *result = study->rings[ring].solution.result;
    if (!result) return NAN;
    const rh_exact_value *of_ring = &result->values[quantity];
    const rh_exact_value *quantum = &study->rows[0].quantum.result->values[quantity];
    const double bias = of_ring->value - quantum->value;
    return fabs(bias) > least_bias_over_error * (of_ring->error + quantum->error) ? bias : (double)NAN;
}

rh_power_fit rh_study_bead_fit(const rh_study *study, size_t quantity)
{
    rh_power_fit fit = {0};
    for (size_t ring = 0; ring < study->ring_count; ring++)
        rh_power_fit_add(&fit, (double)study->rings[ring].beads, rh_study_bead_bias(study, ring, quantity));
    return fit;
}

double rh_study_bead_order(const rh_study *study, size_t quantity)
{
    const rh_power_fit fit = rh_study_bead_fit(study, quantity);
    return rh_power_fit_order(&fit);
}
