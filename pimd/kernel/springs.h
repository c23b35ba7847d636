/* The Gaussian of plan/gaussian.h, applied to rings. Only this file knows how the state y makes the beads q. */
#ifndef RH_PIMD_KERNEL_SPRINGS_H
#define RH_PIMD_KERNEL_SPRINGS_H

#include "pimd/kernel/workspace.h"

/* The part of bead k's position that comes from one winding, in periods. It leaves the centroid where it is. */
INLINE double ramp(const workspace *w, size_t bead)
{
    return ((double)bead - (double)(w->beads - 1) / 2) / (double)w->beads;
}

/* From y and the windings to rings->q. */
void place_beads(const workspace *w, const ring_group *rings) PER_KERNEL(place_beads);
/* Turns rings->force from slopes by the beads into the force on y that a kick uses. It overwrites w->row. */
void force_on_state(const workspace *w, const ring_group *rings) PER_KERNEL(force_on_state);
/* Turns rows of beads from directions into coordinates, in place. */
void map_to_coordinates(const workspace *w, vec *rows) PER_KERNEL(map_to_coordinates);

/* For rings whose beads are placed. */
vec spring_action(const workspace *w, const ring_group *rings) PER_KERNEL(spring_action);
/* The action of mode k of a direction is half of this times y^2. */
INLINE double spring_constant(const workspace *w, size_t direction, size_t k)
{
    const rh_gaussian *gaussian = &w->plan->gaussian;
    return gaussian->directions[direction].mass * rh_springs_of(gaussian, direction)->stiffness[k] / w->plan->beta_n;
}

vec centroid(const workspace *w, const ring_group *rings, size_t coordinate) PER_KERNEL(centroid);
/* d ln(weight) / d centroid, springs included, for rings in normal modes. */
vec centroid_force(const workspace *w, const ring_group *rings, size_t coordinate) PER_KERNEL(centroid_force);

/* These change y alone: they move all the beads of a coordinate alike, or each by its own shift. The second is for a
 * coordinate that the linear map leaves alone, and needs `room` for a row of beads. */
void translate(const workspace *w, const ring_group *rings, size_t coordinate, vec shift) PER_KERNEL(translate);
void displace(const workspace *w, const ring_group *rings, size_t coordinate, const vec *shifts, vec *room)
    PER_KERNEL(displace);

#endif
