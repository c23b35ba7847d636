/* The course of a job. Each run in turn has its pilot and its burn-in, and then goes from one cut to the next until its
 * time or its tolerance is met. */
#ifndef RH_PIMD_DRIVER_SCHEDULE_H
#define RH_PIMD_DRIVER_SCHEDULE_H

#include "pimd/driver/job.h"

/* Fills in a zeroed result for each run, and ends as rh_pimd_run_job does. The first run's seconds count from
 * `started`, on the clock of rh_seconds. */
rh_status rh_schedule_job(rh_job *job, double started, rh_pimd_result *results, rh_error *error);

#endif
