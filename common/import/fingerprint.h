/* A hash of what a case means. Checkpoints hold it, so it must never change for a case that a release could read. */
#ifndef RH_COMMON_IMPORT_FINGERPRINT_H
#define RH_COMMON_IMPORT_FINGERPRINT_H

#include "common/import/reader.h"

/* Sets that of the reader's case, which must be complete. */
rh_status rh_take_fingerprint(rh_reader *reader);

/* A hash of each node's formula. They live in `pool`. NULL if memory runs out. */
const uint64_t *rh_hash_nodes(const rh_graph *graph, const rh_curve *const *curves, rh_pool *pool);

/* Of the potential's formulas alone. `pool` fails if memory runs out. */
uint64_t rh_hash_potential(const rh_case *c, rh_pool *pool);

#endif
