/* What the ranks of an MPI job tell each other. With a NULL team there is one rank, and nothing to do. Every
 * rank must make the same calls in the same order. */
#ifndef RH_PIMD_SAMPLING_RANKS_H
#define RH_PIMD_SAMPLING_RANKS_H

#include "common/base/context.h"
#include "common/base/pool.h"
#include "common/base/status.h"

#include <stdint.h>

/* What a rank has to say whenever they meet. */
typedef struct {
    rh_status status;
    bool stop, save;
    unsigned kernel;
    double seconds;
    uint64_t evaluations;
} rh_rank_report;

typedef struct {
    const rh_team *team;
    size_t rank, size;
    size_t *bytes;           /* room for one from each rank */
    rh_rank_report *reports; /* likewise */
} rh_ranks;

/* Its arrays live in `pool`, which fails if memory runs out. */
void rh_ranks_init(rh_ranks *ranks, const rh_team *team, rh_pool *pool);

/* The first of `count` items that belongs to `rank`. */
size_t rh_ranks_first(const rh_ranks *ranks, size_t rank, size_t count);
/* Gives every rank all the items, of which each has kept its own up to date. */
void rh_ranks_share(const rh_ranks *ranks, void *items, size_t count, size_t item_bytes);
void rh_ranks_broadcast(const rh_ranks *ranks, size_t from, void *data, size_t bytes);

/* Leaves all ranks with the first failure and its message, any wish to stop or save, the sum of the evaluations, and
 * the largest of the other fields. */
rh_rank_report rh_ranks_agree(const rh_ranks *ranks, rh_rank_report report, rh_error *error);
/* The same for a status alone. */
rh_status rh_ranks_agree_on(const rh_ranks *ranks, rh_status status, rh_error *error);

#endif
