/* The matrix G_j(q) that multiplies each mode in V, as a vector over simple operators. */
#ifndef RH_PIMD_REDUCTION_MODE_COUPLINGS_H
#define RH_PIMD_REDUCTION_MODE_COUPLINGS_H

#include "pimd/reduction/harmonic_modes.h"
#include "pimd/reduction/rewrite.h"

typedef struct {
    /* Each has one element, whose real or imaginary part is one term of a sum in the rewriter's graph. The first are
     * the projectors on the levels, in their order. */
    RH_LIST(rh_element) operators;
    rh_sparse *of_mode;
} rh_mode_couplings;

/* The rewriter goes to the kept coordinates. All lives in the scratch. */
rh_mode_couplings rh_find_mode_couplings(rh_rewriter *rewriter, const rh_case *c, const rh_mode_degree *dependence,
                                         rh_axes_map *to_modes);

/* Adds a vector over the operators to a matrix in the rewriter's graph. The new elements live in the scratch. */
void rh_add_operator(rh_rewriter *rewriter, const rh_mode_couplings *couplings, rh_sparse vector, rh_matrix *matrix);

#endif
