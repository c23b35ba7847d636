/* Finds the range of a histogram along an observable. */
#ifndef RH_PIMD_DRIVER_HISTOGRAM_PILOT_H
#define RH_PIMD_DRIVER_HISTOGRAM_PILOT_H

#include "pimd/driver/time_step.h"

/* It does nothing for a plan that has a range or needs none. The settings must have their step. The range follows from
 * them and the plan alone, so a run that goes on from a checkpoint gets it again. RH_BAD_INPUT for a fault in the pilot
 * run, or an observable that is constant or nowhere finite. */
rh_status rh_find_histogram_range(rh_plan *plan, const rh_pimd_settings *settings, const rh_pilot *pilot,
                                  rh_error *error);

#endif
