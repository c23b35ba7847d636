/* The settings that have to do with time, where the user left them to the sampler. */
#ifndef RH_PIMD_DRIVER_TIME_STEP_H
#define RH_PIMD_DRIVER_TIME_STEP_H

#include "pimd/driver/pilot.h"

/* dt, by a pilot run where steps are accepted or rejected; then eta and the stride. RH_BAD_INPUT for a given dt that is
 * unstable, or for a fault in the pilot. */
rh_status rh_choose_time_step(rh_pimd_settings *settings, const rh_pilot *pilot, rh_error *error);

/* In which the slowest motion turns by a radian. */
static inline double rh_steps_in_radian(const rh_plan *plan, double dt)
{
    return 1 / (plan->scheme.slowest.in_deepest_well * dt);
}

/* About the correlation time. */
double rh_steps_to_forget(const rh_plan *plan, double dt);

#endif
