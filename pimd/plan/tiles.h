/* Divides the levels into the tiles of tile_layout.h. */
#ifndef RH_PIMD_PLAN_TILES_H
#define RH_PIMD_PLAN_TILES_H

#include "pimd/plan/plan.h"

/* For a plan with factored links and its measurement. They live in its pool, which fails if memory runs out. */
rh_tiles rh_tiles_make(rh_plan *plan);

#endif
