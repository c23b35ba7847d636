/* Puts a case on other axes. H stays what it was, and so does every average. */
#ifndef RH_PIMD_REDUCTION_AXES_CHANGE_H
#define RH_PIMD_REDUCTION_AXES_CHANGE_H

#include "pimd/reduction/reduced_case.h"

/* Open coordinates that are replaced by as many of unit mass, in the same places of the list. */
typedef struct {
    const size_t *coordinates;
    size_t count;
    const double *vectors; /* count x count, orthonormal in mass-weighted space, with a new axis in each row */
} rh_axes_block;

/* No two blocks may share a coordinate. The groups' operators, the baths, the observables and any source go along, and
 * `originals` gets the way back. *changed is false, and the case as it was, if its formulas would grow many times as
 * costly, as those of a long anharmonic chain do on its normal modes. RH_FAILED if memory runs out. */
rh_status rh_case_on_axes(rh_reduced_case *reduced, const rh_axes_block *blocks, size_t block_count, bool *changed,
                          rh_error *error);

#endif
