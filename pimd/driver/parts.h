/* The state of a prepared run, as the named parts that a checkpoint holds. Each is 64-bit words. */
#ifndef RH_PIMD_DRIVER_PARTS_H
#define RH_PIMD_DRIVER_PARTS_H

#include "pimd/driver/run.h"

enum { RH_PART_NAME_SIZE = 32, RH_MOST_PARTS = 48 };

typedef struct {
    char name[RH_PART_NAME_SIZE];
    void *data; /* the run's own */
    size_t bytes;
} rh_state_part;

typedef struct {
    rh_state_part items[RH_MOST_PARTS];
    size_t count;
} rh_state_parts;

/* None for a run that is not prepared. The names of a trajectory's parts start with rh_trajectory_prefixes. */
void rh_parts_list(rh_run *run, rh_state_parts *parts);
extern const char *const rh_trajectory_prefixes[RH_MOST_TRAJECTORIES];

/* The part whose name is the prefix and then `name`, or NULL. */
const rh_state_part *rh_part_find(const rh_state_parts *parts, const char *prefix, const char *name);

/* Takes up the state once all parts are filled in. False if no run could have left it. */
bool rh_parts_take_up(rh_run *run);

#endif
