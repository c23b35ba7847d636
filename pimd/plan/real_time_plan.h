/* What trajectories of real time need: their times in order, their steps, and a plan for each view's rings. */
#ifndef RH_PIMD_PLAN_REAL_TIME_PLAN_H
#define RH_PIMD_PLAN_REAL_TIME_PLAN_H

#include "pimd/plan/plan.h"

typedef struct {
    double time;
    size_t point; /* its place in the user's list */
} rh_moment_of_time;

typedef struct {
    const rh_moment_of_time *moments; /* ascending */
    size_t count;
    double steps[RH_MAX_VIEWS]; /* the longest */
} rh_real_time_plan;

/* For a plan that has its views and its channels. It gets one companion for each view, whose channels are A and B, or
 * just the one if they are the same. All lives as long as the plan. RH_BAD_INPUT if the steps are too long or too many,
 * or the times too far apart for a spectrum. */
rh_status rh_real_time_plan_make(rh_real_time_plan *own, rh_plan *plan, size_t lanes,
                                 const rh_estimator *const *estimators, rh_error *error);

/* The fewest equal steps that span the interval. */
size_t rh_steps_over(double interval, double longest);
double rh_steps_to_last_time(const rh_real_time_plan *own, size_t view);

#endif
