/* Rough costs for one ring, in nanoseconds on a nominal core. They are a fixed rule, so that the length of a run never
 * depends on the machine. */
#ifndef RH_PIMD_PLAN_COST_H
#define RH_PIMD_PLAN_COST_H

#include "pimd/plan/plan.h"

double rh_plan_step_cost(const rh_plan *plan);
double rh_plan_sample_cost(const rh_plan *plan);
/* Of one sweep of the ladder, and of a jump between wells whose modes lie across the axes; 0 where there is none. */
double rh_plan_sweep_cost(const rh_plan *plan);
double rh_plan_turning_cost(const rh_plan *plan);

/* Of both ways along a plan's annealing, and along all of its legs. */
double rh_plan_annealing_cost(const rh_plan *plan);
double rh_plan_crossing_cost(const rh_plan *plan);

/* One sample's share of that, and of the estimators' own work. rh_plan_sample_cost includes it. */
double rh_plan_side_cost(const rh_plan *plan);

/* For an estimator to give its cost by: that of so many additions, and the share of the samples that a view takes. */
double rh_cost_of_additions(double count);
double rh_share_of_view(const rh_plan *plan, size_t view);

#endif
