/* The error budget of a run with a tolerance, and what it says the run should do next. */
#ifndef RH_PIMD_SAMPLING_BUDGET_H
#define RH_PIMD_SAMPLING_BUDGET_H

#include "pimd/sampling/job.h"

typedef enum { RH_GO_ON, RH_FINISH, RH_START_OVER } rh_course;

typedef struct {
    rh_course course;
    double expected_samples;   /* to go on: about how many it will take in all */
    rh_pimd_settings settings; /* to start over with */
} rh_decision;

/* Fills in job->values: averages, intervals, verdicts and whichever biases the run measures. */
void rh_budget_assess(rh_job *job);

/* For freshly assessed values. On RH_FINISH, a value that has missed its tolerance is marked, with the cause. */
rh_decision rh_budget_decide(rh_job *job, bool is_out_of_time);

#endif
