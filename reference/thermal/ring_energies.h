/* A ring's energies and heat capacity. */
#ifndef RH_REFERENCE_THERMAL_RING_ENERGIES_H
#define RH_REFERENCE_THERMAL_RING_ENERGIES_H

#include "reference/eigen/spectrum.h"
#include "reference/thermal/energies.h"

/* `weights` are the probabilities of the states. Overwrites the blocks of `work`. Fails as rh_ref_lanczos does. */
rh_status rh_ref_ring_energies(const rh_ref_operator *op, const rh_ref_spectrum *spectrum, const double *weights,
                               const rh_ref_workspace *work, rh_ref_energies *energies, rh_error *error);

#endif
