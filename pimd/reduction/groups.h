/* Sorts modes into groups that couple through the same few operators. Mode j's coupling becomes
 *
 *     G_j = shift_j * identity + sum_a c_ja S_a,
 *
 * with the S_a of its group. Operators are vectors whose first `levels` indices are the projectors on the levels. */
#ifndef RH_PIMD_REDUCTION_GROUPS_H
#define RH_PIMD_REDUCTION_GROUPS_H

#include "pimd/reduction/sparse.h"

typedef struct {
    RH_LIST(rh_sparse) operators;
    RH_LIST(size_t) modes;
    double *couplings; /* c, [mode][operator] */
} rh_coupling_group;

typedef struct {
    RH_LIST(rh_coupling_group) groups; /* a mode with no c is in none */
    double *shifts;                    /* for each mode */
} rh_grouping;

/* The vectors have indices below `length`. All lives in the scratch. */
rh_grouping rh_group_modes(rh_effort *effort, const rh_sparse *couplings, size_t mode_count, size_t length,
                           size_t levels);

#endif
