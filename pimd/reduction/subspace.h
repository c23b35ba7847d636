/* A growing subspace of mass-weighted directions, with a sparse orthonormal basis. */
#ifndef RH_PIMD_REDUCTION_SUBSPACE_H
#define RH_PIMD_REDUCTION_SUBSPACE_H

#include "pimd/reduction/sparse.h"

typedef struct {
    rh_adder adder, overlaps;
    bool is_by_axes;          /* it takes in every axis that a direction touches: a larger span, found in linear time */
    bool *has_axis;           /* these axes are basis vectors, and no other basis vector touches them */
    RH_LIST(rh_sparse) basis; /* the others */
    struct rh_span_column *columns; /* for each axis, their entries there */
    size_t entry_count;
    double work_left;
} rh_subspace;

rh_subspace rh_subspace_new(rh_effort *effort, size_t dimension, bool is_by_axes);

/* The part of a direction that is orthogonal to the span. Unless that is by axes, these two give up the effort if the
 * basis fills in too far. */
rh_sparse rh_outside_span(rh_subspace *span, rh_sparse direction);
void rh_extend_span(rh_subspace *span, rh_sparse direction);

#endif
