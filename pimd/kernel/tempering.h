/* The ladder of plan/ladder.h, with one in each lane. Its walkers are moved where they lie in the group's state. */
#ifndef RH_PIMD_KERNEL_TEMPERING_H
#define RH_PIMD_KERNEL_TEMPERING_H

#include "pimd/kernel/workspace.h"

/* Puts them all at the centroid of the current ring. */
void start_walkers(const workspace *w) PER_KERNEL(start_walkers);
/* In each sweep every walker takes a step, and half of the neighbours try to change places. */
void sweep_ladder(workspace *w, uint64_t first_sweep, uint64_t sweeps) PER_KERNEL(sweep_ladder);
/* After a sweep, tries to move the ring to the bottom walker, and that to the ring's centroid. */
void exchange_with_ring(workspace *w) PER_KERNEL(exchange_with_ring);

#endif
