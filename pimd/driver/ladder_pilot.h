/* Tunes a plan's ladder, in rounds of doubling length. */
#ifndef RH_PIMD_DRIVER_LADDER_PILOT_H
#define RH_PIMD_DRIVER_LADDER_PILOT_H

#include "pimd/driver/pilot.h"

/* It depends on the plan and the kernel alone, so a run that goes on from a checkpoint gets the ladder that it had.
 * Every rank runs it alike. It fails as rh_ensemble_init does. */
rh_status rh_tune_ladder(rh_plan *plan, const rh_pilot *pilot, rh_error *error);

#endif
