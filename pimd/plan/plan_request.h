/* What a plan is made from. The plan points to the system, the survey, the quantities' names and the times, so they
 * must outlive it. */
#ifndef RH_PIMD_PLAN_PLAN_REQUEST_H
#define RH_PIMD_PLAN_PLAN_REQUEST_H

#include "pimd/plan/plan.h"

typedef struct {
    const rh_system *system;
    const rh_survey *survey;
    const rh_pimd_settings *settings; /* all chosen, but perhaps those that have to do with time */
    rh_quantity_list quantities;      /* with the points of any correlation function */
    rh_correlation_points correlation;
    rh_histogram_request histogram; /* with its coordinate among the system's */
    const rh_plan *changed;         /* for a ratio: that of the changed case, with as many beads */
    bool is_changed;                /* this is such a plan */
    /* Of the kernel that will run the plan. */
    size_t lanes;
    const rh_estimator *const *estimators;
} rh_plan_request;

#endif
