/* Checkpoints of format 1, which release 0.1.0 wrote. One holds a single run. Its header is that run's "run" and
 * "settings", and its state is the parts in a fixed order, without their names or sizes. */
#ifndef RH_PIMD_DRIVER_FORMAT_1_H
#define RH_PIMD_DRIVER_FORMAT_1_H

#include "pimd/driver/run.h"

#include <jansson.h>

/* The defaults of release 0.1.0. A setting that was added later has the value here that does what older versions did.
 * The caller owns the object. NULL if memory runs out. */
json_t *rh_first_defaults(void);

/* Fills in the parts of a run that was prepared from the header. False if the state is not of their size. */
bool rh_format_1_fill(rh_run *run, const char *state, size_t size);

#endif
