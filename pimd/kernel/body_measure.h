/* What the rings of free atoms need: the measure of molecule/body.h, and a watch on their bonds. */
#ifndef RH_PIMD_KERNEL_BODY_MEASURE_H
#define RH_PIMD_KERNEL_BODY_MEASURE_H

#include "pimd/kernel/workspace.h"
#include "pimd/molecule/body.h"

vec log_measure_of_held(const workspace *w, const vec *y, size_t stride, vec *force) PER_KERNEL(log_measure_of_held);

/* Its logarithm, for rings whose mode 0 of direction j is y[j * stride]; 0 unless a body is held. Unless `force` is
 * NULL, the slopes are added to it, in the same places. */
INLINE vec log_body_measure(const workspace *w, const vec *y, size_t stride, vec *force)
{
    return rh_held_rotations(w->plan->system->body) ? log_measure_of_held(w, y, stride, force) : splat(0);
}

/* If a current ring's centroid has come apart, it is left as the group's fault point. */
bool has_fallen_apart(const workspace *w) PER_KERNEL(has_fallen_apart);

#endif
