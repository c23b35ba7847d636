/* Burn-in goes in rounds, each as long as all before it, until one shows that the start is forgotten. Each round also
 * tunes the estimators. What it learns is fixed before sampling starts, so it cannot bias a result. */
#ifndef RH_PIMD_SAMPLING_BURN_IN_H
#define RH_PIMD_SAMPLING_BURN_IN_H

#include "pimd/sampling/record.h"

enum { RH_FIRST_ROUND = 16 }; /* samples */

/* First guesses, from the survey. */
void rh_calibration_guess(rh_ensemble *e);

/* Whether the round in the record, which follows `earlier` samples, can be the last. */
bool rh_burn_in_is_enough(const rh_record *record, uint64_t earlier);

/* Moves the shifts to the round's averages. After the last round it also fits the control variates. */
rh_status rh_calibration_learn(rh_ensemble *e, const rh_record *record, bool is_last, rh_error *error);

#endif
