/* The Gaussian of plan/gaussian.h, applied to rings. Only this file knows how the state y makes the beads q. */
#ifndef RH_PIMD_KERNEL_SPRINGS_H
#define RH_PIMD_KERNEL_SPRINGS_H

#include "pimd/kernel/workspace.h"

/* The part of bead k's position that comes from one winding, in periods. It leaves the centroid where it is. */
INLINE double ramp(const workspace *w, size_t bead)
{
    return ((double)bead - (double)(w->beads - 1) / 2) / (double)w->beads;
}

/* From y and the windings to rings->q. It overwrites w->row. */
void place_beads(const workspace *w, const ring_group *rings) PER_KERNEL(place_beads);
/* Turns rings->force from slopes by the beads into the force on y that a kick uses. It overwrites w->row. */
void force_on_state(const workspace *w, const ring_group *rings) PER_KERNEL(force_on_state);
/* Only the fields' rows of q, from those of y. It overwrites w->row, as does the next. */
void place_fields(const workspace *w, rh_field_maps maps, const vec *y, vec *q) PER_KERNEL(place_fields);

/* Copies the inputs to w->coarse_input, with each field as its mean over 2^resolution slices. */
vec *average_fields(const workspace *w, const vec *input, size_t resolution) PER_KERNEL(average_fields);

/* The inputs of a ring of every 2^resolution-th bead. */
INLINE vec *coarse_inputs(const workspace *w, vec *input, size_t resolution)
{
    return resolution == 0 || w->nuclei == w->dimension ? input : average_fields(w, input, resolution);
}

/* For rings whose beads are placed. */
vec spring_action(const workspace *w, const ring_group *rings) PER_KERNEL(spring_action);
/* The action of mode k of a direction is half of this times y^2. */
INLINE double spring_constant(const workspace *w, size_t direction, size_t k)
{
    return rh_spring_of_mode(&w->plan->gaussian, direction, k, w->plan->beta_n);
}

/* True of a field, an oscillator and a held rotation. Moving such a ring as a whole changes the springs' action. */
INLINE bool has_spring_on_centroid(const workspace *w, size_t direction)
{
    return rh_springs_of(&w->plan->gaussian, direction)->stiffness[0] > 0;
}

vec centroid(const workspace *w, const ring_group *rings, size_t coordinate) PER_KERNEL(centroid);
/* d ln(weight) / d centroid, springs included, for rings in normal modes. */
vec centroid_force(const workspace *w, const ring_group *rings, size_t coordinate) PER_KERNEL(centroid_force);

/* These change y alone: they move all the beads of a coordinate alike, or each by its own shift. The second is for a
 * nucleus, and needs `room` for a row of beads. */
void translate(const workspace *w, const ring_group *rings, size_t coordinate, vec shift) PER_KERNEL(translate);
void displace(const workspace *w, const ring_group *rings, size_t coordinate, const vec *shifts, vec *room)
    PER_KERNEL(displace);

#endif
