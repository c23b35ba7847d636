/* From a finished run to its result. */
#ifndef RH_PIMD_DRIVER_COLLECT_H
#define RH_PIMD_DRIVER_COLLECT_H

#include "pimd/driver/run.h"

/* Writes the averages so far after the last row of the running average. It is for the caller to count it. */
void rh_running_note_row(rh_run *run);

/* Takes the values as they were last assessed, into a zeroed result that the caller frees. RH_UNRELIABLE if one of them
 * is, and RH_FAILED if memory runs out. */
rh_status rh_result_collect(rh_run *run, rh_pimd_result *result, rh_error *error);

#endif
