#include "reference/eigen/spectrum.h"

#include <math.h>
#include <string.h>

/* The sum runs from the least weight up, to lose the fewest digits. */
double rh_ref_spectrum_weights(const rh_ref_operator *op, const rh_ref_spectrum *spectrum, double beta, double *weights)
{
    const double beads = (double)op->problem->settings.beads, lowest = spectrum->values[0];
    double sum = 0;
    for (size_t i = rh_ref_state_count(spectrum); i-- > 0;) {
        const double value = spectrum->values[i];
        weights[i] = beads > 0 ? pow(value / lowest, beads) : exp(-beta * (value - lowest));
        sum += weights[i];
    }
    for (size_t i = 0; i < rh_ref_state_count(spectrum); i++)
        weights[i] /= sum;
    return log(sum) - beta * rh_ref_operator_energy(op, lowest);
}

double rh_ref_state_leverage(const rh_ref_problem *problem, double distance)
{
    return 1 + (problem->needs & RH_REF_NEEDS_HIGH_STATES ? distance * distance : fabs(distance));
}

void rh_ref_spectrum_importance(const rh_ref_operator *op, const rh_ref_spectrum *spectrum, double *importance,
                                double *scratch)
{
    const rh_temperatures *temperatures = &op->problem->temperatures;
    const size_t count = rh_ref_state_count(spectrum);
    memset(importance, 0, count * sizeof *importance);
    for (const double *beta = temperatures->betas; beta < temperatures->betas + temperatures->count; beta++) {
        rh_ref_spectrum_weights(op, spectrum, *beta, scratch);
        double entropy = 0; /* the mean of -ln(probability), which is beta E and a constant */
        for (size_t i = 0; i < count; i++)
            if (scratch[i] > 0) entropy -= scratch[i] * log(scratch[i]);
        for (size_t i = 0; i < count; i++) {
            const double weight = fabs(scratch[i]);
            if (weight > 0)
                importance[i] = fmax(importance[i], weight * rh_ref_state_leverage(op->problem, log(weight) + entropy));
        }
    }
}
