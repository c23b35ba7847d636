/* The density of beads along a coordinate, and the free-energy profile that follows from it. */
#ifndef RH_PIMD_STATISTICS_HISTOGRAM_H
#define RH_PIMD_STATISTICS_HISTOGRAM_H

#include "pimd/interface/result.h"
#include "pimd/sampling/ensemble.h"

/* From shared sums; zeroed if the plan has no bins. It lives in `pool`, which fails if memory runs out. */
rh_histogram rh_histogram_of(const rh_ensemble *ensemble, rh_pool *pool);

#endif
