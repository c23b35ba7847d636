/* Puts the points of a run's correlation function together again. */
#ifndef RH_PIMD_DRIVER_COLLECT_CORRELATION_H
#define RH_PIMD_DRIVER_COLLECT_CORRELATION_H

#include "pimd/driver/run.h"

/* From the values of those points, which it keeps. It lives in `pool`, which fails if memory runs out. */
rh_sampled_correlation rh_correlation_collect(const rh_run *run, const rh_sampled_value *points, rh_pool *pool);

#endif
