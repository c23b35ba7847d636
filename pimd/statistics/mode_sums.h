/* The means and variances of the rings' modes, which an anchor is fitted to. */
#ifndef RH_PIMD_STATISTICS_MODE_SUMS_H
#define RH_PIMD_STATISTICS_MODE_SUMS_H

#include "pimd/sampling/ensemble.h"

typedef struct {
    const rh_plan *plan;
    double count;
    /* [coordinate]: of the centroid's offset from the deepest well, and its square; on a period, its sine and cosine.
     */
    double *odd, *even;
    double *squares; /* [coordinate][ring mode] */
} rh_mode_sums;

/* What these two give lives in `pool`, which fails if memory runs out. */
rh_mode_sums rh_mode_sums_new(const rh_plan *plan, rh_pool *pool);
rh_ring_moments rh_moments_of(const rh_mode_sums *sums, rh_pool *pool);

/* Each ring of an ensemble of that plan, as it stands. */
void rh_mode_sums_add(rh_mode_sums *sums, const rh_ensemble *ensemble);

#endif
