/* What follows from the derivatives of ln Z; common/case/quantity.h defines each. */
#ifndef RH_REFERENCE_THERMAL_ENERGIES_H
#define RH_REFERENCE_THERMAL_ENERGIES_H

/* Measured from the grid's origin. */
typedef struct {
    double potential, kinetic, kinetic_variance;
    double heat_capacity; /* NAN for a ring, unless the problem has RH_REF_NEEDS_ENERGY_VARIANCE */
} rh_ref_energies;

#endif
