/* Each round of burn-in tunes the estimators. What it learns is fixed before sampling starts, so it cannot bias a
 * result. */
#ifndef RH_PIMD_STATISTICS_CALIBRATION_H
#define RH_PIMD_STATISTICS_CALIBRATION_H

#include "pimd/sampling/batches.h"

/* The estimators' first guesses. */
void rh_calibration_guess(rh_ensemble *ensemble);

/* Samples, over all replicas, for a good fit of the control variates. */
double rh_samples_to_fit(const rh_plan *plan);

/* Moves the ensemble's shifts to the round's averages. After the last round it also fits the control variates.
 * RH_FAILED if memory runs out. */
rh_status rh_calibration_learn(const rh_batches *round, bool is_last, rh_error *error);

#endif
