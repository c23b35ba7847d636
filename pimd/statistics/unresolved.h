/* What a run has seen of a rough potential, and the bead bias that follows. kernel/roughness.h has the reasons. */
#ifndef RH_PIMD_STATISTICS_UNRESOLVED_H
#define RH_PIMD_STATISTICS_UNRESOLVED_H

#include "pimd/interface/result.h"
#include "pimd/sampling/batches.h"

/* Whether too many steps have met a wall or barrier that they could not follow. */
bool rh_shows_roughness(const rh_ensemble *ensemble);

/* The action that a continuous path would gain between the beads, from features that they do not resolve: about the
 * share of the rings that more beads would rule out. All are 0 unless the run probes for it. */
typedef struct {
    double of_walls;    /* it falls at least as 1 / sqrt(N) */
    double of_barriers; /* thin ones; it stays until there are about `beads_needed` */
    double beads_needed;
} rh_unresolved;

rh_unresolved rh_unresolved_action(const rh_batches *batches);

/* A bound on the bias that so much of it gives a channel. */
double rh_unresolved_bias(const rh_batches *batches, size_t channel, double action);

#endif
