/* Rough costs for one ring, in nanoseconds on a nominal core. They are a fixed rule, so that the length of a run never
 * depends on the machine. */
#ifndef RH_PIMD_PLAN_COST_H
#define RH_PIMD_PLAN_COST_H

#include "pimd/plan/plan.h"

double rh_plan_step_cost(const rh_plan *plan);
double rh_plan_sample_cost(const rh_plan *plan);

#endif
