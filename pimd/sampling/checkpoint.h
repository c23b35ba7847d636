/* Checkpoints. Format 1 is
 *
 *     a line       "ringhop checkpoint 1"
 *     a line       JSON: "run" says which run this is, and "settings" what the sampler chose
 *     the state    little-endian 64-bit words, in the order of list_parts() in checkpoint.c
 *     8 bytes      rh_checkpoint_hash of all before them, from 0
 *
 * The random streams are counted by the step, so they have no state of their own. */
#ifndef RH_PIMD_SAMPLING_CHECKPOINT_H
#define RH_PIMD_SAMPLING_CHECKPOINT_H

#include "pimd/sampling/job.h"

/* All ranks call these alike. */
rh_status rh_checkpoint_save(rh_job *job, rh_error *error);
/* Prepares the job from its checkpoint, if the file exists. A file that does not fit is refused and left as it is. */
rh_status rh_checkpoint_load(rh_job *job, bool *found, rh_error *error);

/* The same from a file's bytes. */
rh_status rh_checkpoint_restore(rh_job *job, const char *bytes, size_t size, rh_error *error);

uint64_t rh_checkpoint_hash(uint64_t hash, const void *data, size_t size);

#endif
