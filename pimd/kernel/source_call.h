/* A potential that comes from a source. All the beads of a group go to it in one batch, as points [bead][lane].
 * Idle lanes are left out, and get the last busy lane's values. */
#ifndef RH_PIMD_KERNEL_SOURCE_CALL_H
#define RH_PIMD_KERNEL_SOURCE_CALL_H

#include "pimd/kernel/workspace.h"

/* Fills in the inputs that follow the coordinates, and `gradient` unless that is NULL. */
void call_source(const workspace *w, vec *input, double *gradient) PER_KERNEL(call_source);
/* The chain rule: adds to the slopes by the coordinates what reaches them through those by the source's values. */
void add_source_slopes(const workspace *w, const double *gradient, vec *slopes) PER_KERNEL(add_source_slopes);
/* Copies the gradient in the lanes that are not in the mask. */
void keep_source_gradient(const workspace *w, mask accepted, const double *from, double *to)
    PER_KERNEL(keep_source_gradient);

#endif
