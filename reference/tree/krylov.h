/* exp(-time H) on one tensor or bond, by Lanczos's method: Hochbruck and Lubich, SIAM J. Numer. Anal. 34, 1911 (1997).
 */
#ifndef RH_REFERENCE_TREE_KRYLOV_H
#define RH_REFERENCE_TREE_KRYLOV_H

#include "reference/tree/projection.h"

/* Zeroed, with a tolerance, it is ready. The caller frees the vectors. */
typedef struct {
    double tolerance; /* on the result, relative to its norm */
    double doubt;     /* the sum of what steps back in time have missed it by; shorter steps lessen that */
    double *vectors;
    size_t capacity;
    bool failed; /* memory ran out, or the operator is far too large; it stays set, and later calls do nothing */
} rh_ref_krylov;

/* Evolves `numbers`, whose norm is 1, with the operator that the projection has chosen. Leaves their norm at 1, and
 * gives the logarithm of what it would have been. A negative time raises no component by more than a fixed factor. */
double rh_ref_krylov_evolve(rh_ref_krylov *krylov, rh_ref_projection *projection, double time, double *numbers);

#endif
