#include "reference/observables/estimator.h"

#include <float.h>
#include <math.h>

/* A level that is nearly empty has almost no spread, but the weight that a grid loses may lie on it. */
static const double least_bounded_sensitivity = 1e-2;
static const double sum_rounding = 8 * DBL_EPSILON; /* times the root of the count of terms */

rh_ref_estimate rh_ref_bounded_estimate(const rh_ref_ensemble *ensemble, double mean, double variance)
{
    const double spread = sqrt(fmax(variance, 0));
    return (rh_ref_estimate){.value = mean,
                             .spread = spread,
                             .sensitivity = fmax(spread, least_bounded_sensitivity),
                             .rounding =
                                 sum_rounding * sqrt((double)(ensemble->point_count * ensemble->problem->levels))};
}

double rh_ref_energy_spread(const rh_ref_ensemble *ensemble)
{
    return sqrt(fmax(ensemble->energies.heat_capacity, 0)) / ensemble->beta;
}

/* A cold system's energy has no spread, and the kinetic energy then sets the scale of what a poor grid does to it. */
rh_ref_estimate rh_ref_energy_estimate(const rh_ref_ensemble *ensemble, double value, double spread)
{
    return (rh_ref_estimate){.value = value,
                             .spread = spread,
                             .sensitivity = fabs(ensemble->energies.kinetic) + rh_ref_energy_spread(ensemble),
                             .rounding = ensemble->energy_rounding};
}
