/* What the ranks of an MPI job tell each other. With a NULL team there is one rank, and nothing to do. */
#ifndef RH_PIMD_SAMPLING_TEAM_H
#define RH_PIMD_SAMPLING_TEAM_H

#include "common/base/context.h"
#include "common/base/pool.h"
#include "common/base/status.h"

/* What a rank has to say whenever they meet. */
typedef struct {
    rh_status status;
    bool stop, save;
    unsigned kernel;
    double seconds;
} rh_word;

typedef struct {
    const rh_team *team;
    size_t rank, size;
    size_t *bytes;
    rh_word *words;
} rh_crew;

void rh_crew_init(rh_crew *crew, const rh_team *team, rh_pool *pool);

/* The first of `count` items that belongs to `rank`. */
size_t rh_crew_first(const rh_crew *crew, size_t rank, size_t count);
/* Gives every rank all the items, of which each has kept its own up to date. */
void rh_crew_share(const rh_crew *crew, void *items, size_t count, size_t item_bytes);
void rh_crew_broadcast(const rh_crew *crew, size_t from, void *data, size_t bytes);

/* Leaves all ranks with the first failure and its message, any wish to stop or save, and the largest of the other
 * fields. */
rh_word rh_crew_meet(const rh_crew *crew, rh_word word, rh_error *error);

#endif
