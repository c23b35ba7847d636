/* Burn-in goes in rounds, each as long as all before it, until one shows that the start is forgotten. */
#ifndef RH_PIMD_STATISTICS_BURN_IN_H
#define RH_PIMD_STATISTICS_BURN_IN_H

#include "pimd/sampling/batches.h"

enum { RH_FIRST_ROUND = RH_MOST_CUTS }; /* samples */

/* Whether the round in the batches, which follows `earlier` samples, can be the last. */
bool rh_burn_in_is_enough(const rh_batches *batches, uint64_t earlier);

#endif
