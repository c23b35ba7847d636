/* The spectrum of a sampled function of real time, with its intervals. */
#ifndef RH_PIMD_STATISTICS_SPECTRUM_H
#define RH_PIMD_STATISTICS_SPECTRUM_H

#include "pimd/interface/result.h"

/* For a function that is real and even, at evenly spaced times from 0. The intervals of an extrapolated one include its
 * bead bias. It lives in `pool`, which fails if memory runs out. */
rh_function_table rh_sampled_spectrum(const rh_sampled_correlation *sampled, bool is_extrapolated, rh_pool *pool);

#endif
