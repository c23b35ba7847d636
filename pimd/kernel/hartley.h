/* From the beads of one direction to its normal modes, or back: the transform is its own inverse. */
#ifndef RH_PIMD_KERNEL_HARTLEY_H
#define RH_PIMD_KERNEL_HARTLEY_H

#include "pimd/kernel/workspace.h"

/* Mode 0 is sqrt(N) times the centroid. The two arrays must not overlap. */
void hartley_transform(const workspace *w, const vec *in, vec *out) PER_KERNEL(hartley_transform);

#endif
