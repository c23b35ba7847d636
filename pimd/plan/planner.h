/* Makes a plan. */
#ifndef RH_PIMD_PLAN_PLANNER_H
#define RH_PIMD_PLAN_PLANNER_H

#include "pimd/interface/request.h"
#include "pimd/plan/plan.h"

/* The plan points to the system, the survey and the quantities' names, so they must outlive it. */
typedef struct {
    const rh_system *system;
    const rh_survey *survey;
    const rh_pimd_settings *settings; /* all chosen, but perhaps those that have to do with time */
    const rh_pimd_request *request;
    size_t histogram_coordinate; /* the request's, among the system's */
    const rh_plan *changed;      /* for a ratio: that of the changed case, with as many beads */
    bool is_changed;             /* this is such a plan */
    /* Of the kernel that will run the plan. */
    size_t lanes;
    const rh_estimator *const *estimators;
} rh_plan_request;

/* For settings that have their integrator and their balance. */
rh_motion rh_motion_of(const rh_pimd_settings *settings, const rh_system *system, const rh_survey *survey);

/* RH_BAD_INPUT for a request that no kernel can serve, or that memory cannot hold. Free the plan in every case. */
rh_status rh_plan_make(rh_plan *plan, const rh_plan_request *request, rh_error *error);
/* Takes a zeroed plan too. */
void rh_plan_free(rh_plan *plan);

#endif
