/* Which run a checkpoint is of: all that must be the same for it to go on. The time need not be, and an automatic
 * kernel is the file's. */
#ifndef RH_PIMD_DRIVER_IDENTITY_H
#define RH_PIMD_DRIVER_IDENTITY_H

#include "pimd/driver/run.h"

#include <jansson.h>

/* The caller owns what these give. NULL if memory runs out. */
json_t *rh_identity_json(const rh_run *run);
json_t *rh_defaults_json(void);

/* Compares a run with the identity in the file at `path`, whose job was started with these defaults.
 *
 * Defaults may change between versions, and the same command must still go on. So a setting that both commands left at
 * their version's default takes the file's value, in run->asked. So does one that the file does not have, with the
 * value of rh_first_defaults. RH_BAD_INPUT, naming the first difference, if any other is left. */
rh_status rh_identity_match(rh_run *run, json_t *stored, const json_t *stored_defaults, const char *path,
                            rh_error *error);

#endif
