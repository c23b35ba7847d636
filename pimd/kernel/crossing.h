/* Carries rings both ways along the legs of plan/bridge.h. The weights are the positive ones that the beads are sampled
 * with. The current rings stay as they are, and their links must be up to date; the trial rings are overwritten. */
#ifndef RH_PIMD_KERNEL_CROSSING_H
#define RH_PIMD_KERNEL_CROSSING_H

#include "pimd/kernel/workspace.h"

/* As an rh_crossing. A work is infinite where the other weight is 0. */
typedef struct {
    vec work_from, work_to, acceptance, well;
} crossing;

/* From a fresh ring of the anchor, and from the current ring back to the anchor. */
crossing anneal(const workspace *w) PER_KERNEL(anneal);

/* By a direct route: from the current ring to w->changed, and from that one's back. */
crossing transport(const workspace *w) PER_KERNEL(transport);

#endif
