/* Sweeps through a tree. Each visits every tensor and every bond once, at a moment when all the rest of the tree is an
 * orthonormal basis for it. The projector on the tangent space of the tree is the sum of the projectors of those
 * visits to tensors, less that of the visits to bonds. */
#ifndef RH_REFERENCE_TREE_SWEEP_H
#define RH_REFERENCE_TREE_SWEEP_H

#include "reference/tree/projection.h"

typedef struct {
    /* The projection has chosen the node or bond, whose numbers may be changed. */
    void (*visit)(void *data, rh_ref_projection *projection, double *numbers);
    void *data;
} rh_ref_visitor;

/* From the root to the leaves, and the same visits in reverse order. */
void rh_ref_sweep_down(rh_ref_projection *projection, rh_ref_visitor visitor);
void rh_ref_sweep_up(rh_ref_projection *projection, rh_ref_visitor visitor);

#endif
