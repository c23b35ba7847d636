/* From a finished job to its result. */
#ifndef RH_PIMD_SAMPLING_RESULTS_H
#define RH_PIMD_SAMPLING_RESULTS_H

#include "pimd/sampling/job.h"

/* Writes the averages so far after the last row of the running average. It is for the caller to count it. */
void rh_results_note_row(rh_job *job);

/* Takes the values as they were last assessed. RH_UNRELIABLE if one of them is. */
rh_status rh_results_collect(rh_job *job, rh_pimd_result *result, rh_error *error);

#endif
