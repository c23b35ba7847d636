/* The weight of a ring's own sequence of levels, and the paper's estimator W_N[A]. The links must be up to date. */
#ifndef RH_PIMD_KERNEL_PATH_H
#define RH_PIMD_KERNEL_PATH_H

#include "pimd/kernel/workspace.h"

vec path_log_weight(const workspace *w, const ring_group *rings) PER_KERNEL(path_log_weight);
/* Its derivatives by each slot of the link, in w->adjoints. */
void path_adjoints(const workspace *w, const ring_group *rings) PER_KERNEL(path_adjoints);
/* W_N[I] of the current rings, which is the product of the z; and what W_N[A] needs, as coarse_weight gives it. */
vec path_weight(const workspace *w, vec *density) PER_KERNEL(path_weight);

#endif
