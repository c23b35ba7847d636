/* A run's rings as they stand, in the case's own coordinates. */
#ifndef RH_PIMD_DRIVER_COLLECT_RINGS_H
#define RH_PIMD_DRIVER_COLLECT_RINGS_H

#include "pimd/driver/run.h"

/* [replica][bead][coordinate], in `pool`, which fails if memory runs out. Every rank must call it. */
const double *rh_rings_collect(rh_run *run, rh_pool *pool);

#endif
