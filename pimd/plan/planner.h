/* Makes a plan. */
#ifndef RH_PIMD_PLAN_PLANNER_H
#define RH_PIMD_PLAN_PLANNER_H

#include "pimd/plan/plan_request.h"

/* For settings that have their integrator and their balance. */
rh_motion rh_motion_of(const rh_pimd_settings *settings, const rh_system *system, const rh_survey *survey);

/* RH_BAD_INPUT for a request that no kernel can serve, or that memory cannot hold. Free the plan in every case. */
rh_status rh_plan_make(rh_plan *plan, const rh_plan_request *request, rh_error *error);
/* Takes a zeroed plan too. */
void rh_plan_free(rh_plan *plan);

#endif
