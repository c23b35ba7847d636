/* Which control variates a run has; kernel/controls.c defines them. */
#ifndef RH_PIMD_PLAN_CONTROL_PLAN_H
#define RH_PIMD_PLAN_CONTROL_PLAN_H

#include "pimd/fields/system.h"
#include "pimd/survey/level_wells.h"

/* Each coordinate has two control variates at least, and burn-in can fit about sixty. */
enum { RH_MOST_CONTROLLED_COORDINATES = 32 };

typedef struct {
    rh_lone_level level;
    double share; /* of all such levels' weight, once the fields are integrated out */
} rh_level_control;

typedef struct {
    size_t harmonics, modes;
    size_t each;      /* for one coordinate */
    size_t of_forces; /* those of all coordinates, which come first */
    const rh_level_control *levels;
    size_t level_count;
    size_t count;
    size_t of_momenta; /* the last ones, for the trajectories of real time: so many for each coordinate */
} rh_controls;

/* They live in `pool`, which fails if memory runs out. */
rh_controls rh_controls_make(const rh_system *system, size_t beads, bool has_momenta, rh_pool *pool);

#endif
