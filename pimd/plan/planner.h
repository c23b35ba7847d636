/* Makes a plan. */
#ifndef RH_PIMD_PLAN_PLANNER_H
#define RH_PIMD_PLAN_PLANNER_H

#include "pimd/interface/request.h"
#include "pimd/plan/plan.h"

/* The plan points to the case, the survey, the shape's arrays and the quantities' names, so they must outlive it. */
typedef struct {
    const rh_case *c;
    const rh_survey *survey;
    const rh_pimd_settings *settings; /* all chosen, but perhaps those that have to do with time */
    const rh_pimd_request *request;
    rh_gaussian_shape shape;
    /* Of the kernel that will run the plan. */
    size_t lanes;
    const rh_estimator *const *estimators;
} rh_plan_request;

/* RH_BAD_INPUT for a request that no kernel can serve, or that memory cannot hold. Free the plan in every case. */
rh_status rh_plan_make(rh_plan *plan, const rh_plan_request *request, rh_error *error);
/* Takes a zeroed plan too. */
void rh_plan_free(rh_plan *plan);

#endif
