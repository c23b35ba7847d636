/* Writes checkpoints; restore.h reads them. Format 2 is
 *
 *     a line       "ringhop checkpoint 2"
 *     a line       JSON: the "defaults" of the version that started the job, and "runs", an object for each task:
 *                      "run"        which run this is; see identity.h
 *                      "settings"   what the sampler chose; absent if the run has not started
 *                      "parts"      [name, bytes] for each part of its state; see parts.h
 *                      "source"     only if V comes from a source; see source_state.h
 *     the parts    little-endian 64-bit words, run by run: a source's kept answers, then the parts as listed
 *     8 bytes      rh_checkpoint_hash of all before them, from 0
 *
 * The random streams are counted by the step, so they have no state of their own. */
#ifndef RH_PIMD_DRIVER_CHECKPOINT_H
#define RH_PIMD_DRIVER_CHECKPOINT_H

#include "pimd/driver/job.h"

#define RH_CHECKPOINT_MAGIC "ringhop checkpoint "
enum { RH_CHECKPOINT_FORMAT = 2 };

/* All ranks call it alike, and the first writes. RH_FAILED if that fails; an earlier file is then kept. */
rh_status rh_checkpoint_save(rh_job *job, rh_error *error);

uint64_t rh_checkpoint_hash(uint64_t hash, const void *data, size_t size);

#endif
