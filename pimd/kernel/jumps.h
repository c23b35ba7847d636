/* The survey's wells as a kernel sees them, and jumps of whole rings between them. */
#ifndef RH_PIMD_KERNEL_JUMPS_H
#define RH_PIMD_KERNEL_JUMPS_H

#include "pimd/kernel/workspace.h"

/* Which draw of FOR_JUMP each choice takes. */
enum { DRAW_TARGET, DRAW_SHIFT, DRAW_MIRROR };

/* The number of the well whose shape gives the centroid the highest density. It overwrites w->offsets_from_well. */
vec nearest_well(const workspace *w, const ring_group *rings) PER_KERNEL(nearest_well);
vec level_of_well(const workspace *w, vec well) PER_KERNEL(level_of_well);

/* Exchanges the levels of two wells on all the beads of the trial rings, where beads have diabatic levels. */
void exchange_levels(const workspace *w, vec from, vec to) PER_KERNEL(exchange_levels);

void jump(workspace *w) PER_KERNEL(jump);

#endif
