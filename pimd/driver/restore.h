/* Reads checkpoints of every format. checkpoint.h and format_1.h describe them. */
#ifndef RH_PIMD_DRIVER_RESTORE_H
#define RH_PIMD_DRIVER_RESTORE_H

#include "pimd/driver/job.h"

/* Prepares those of a job's runs that its checkpoint has started, if the file exists. RH_BAD_INPUT for a file that is
 * damaged or from another job, which is left as it is. All ranks call it alike. */
rh_status rh_checkpoint_load(rh_job *job, rh_error *error);

/* The same from a file's bytes, on one rank. */
rh_status rh_checkpoint_restore(rh_job *job, const char *bytes, size_t size, rh_error *error);

#endif
