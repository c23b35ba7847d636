/* The biases that a run measures of itself: of its number of beads, of its step, and of its curves' interpolation. */
#ifndef RH_PIMD_DRIVER_BIASES_H
#define RH_PIMD_DRIVER_BIASES_H

#include "pimd/driver/run.h"
#include "pimd/statistics/unresolved.h"

/* A bias as it was measured; both are 0 for one that the run does not measure. */
typedef struct {
    double size, noise;
} rh_measured_bias;

/* Fills in run->assessed: averages, intervals, concerns and bounds on the biases. */
void rh_run_assess(rh_run *run);

/* For a freshly assessed run. The bead bias is what extrapolation leaves of the part that the beads resolve. */
rh_unresolved rh_unresolved_in(const rh_run *run);
rh_measured_bias rh_bead_bias_of(const rh_run *run, size_t channel);
rh_measured_bias rh_step_bias_of(const rh_run *run, size_t channel);

/* What there is of a bias beyond doubt. */
double rh_bias_at_least(rh_measured_bias bias);

#endif
