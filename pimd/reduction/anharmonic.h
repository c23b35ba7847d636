/* Finds the directions that must stay coordinates. In all the others, u, V is
 *
 *     V(q, u) = V(q, 0) + sum_j u_j G_j(q) + u' H u / 2,
 *
 * with one constant H for all levels; no bath's S depends on u; and a wanted observable is A(q, 0) + a . u. */
#ifndef RH_PIMD_REDUCTION_ANHARMONIC_H
#define RH_PIMD_REDUCTION_ANHARMONIC_H

#include "common/case/case.h"
#include "pimd/reduction/subspace.h"

/* Each is NULL, or has a flag for each of the original case's. */
typedef struct {
    const bool *observables; /* those whose averages are wanted; NULL for all */
    const bool *operators;   /* observables that must stay the very operators that they are; NULL for none */
    const bool *coordinates; /* those that must stay as they are; NULL for none */
} rh_must_keep;

/* How a node depends on u, at most. */
typedef enum {
    RH_FIXED,
    RH_AFFINE,  /* linearly, with constant slopes */
    RH_SLOPING, /* linearly, with slopes that depend on q */
    RH_HARMONIC /* quadratically, with a constant Hessian */
} rh_mode_degree;

typedef struct {
    rh_subspace kept;                 /* q */
    const rh_mode_degree *dependence; /* of each element of V, each term of a sum in it, and those terms' operands */
    rh_sparse_matrix hessian;         /* mass-weighted; its projection on u is H */
} rh_anharmonic_part;

/* `sums` is of the case's graph. All lives in the scratch. */
rh_anharmonic_part rh_find_anharmonic_part(rh_effort *effort, const rh_case *c, rh_sums *sums, rh_must_keep keep,
                                           bool is_by_axes);

#endif
