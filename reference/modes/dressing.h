/* Makes up for the fast end of a reservoir, which a few effective modes leave out.
 *
 * A missing kernel dK(nu) changes ln Z by sum_n dK(nu_n) chi(nu_n) / 2, where chi is the susceptibility of the coupling
 * S. Above the system's own energies, chi = <[S, [H, S]]> / nu^2 by the f-sum rule. So the same change comes from
 * giving every operator X the part (lack / 2) [S, [S, X]], with lack = (2 / beta) sum_{n > 0} dK(nu_n) / nu_n^2. This
 * is the first order of a polaron transformation. The fit then needs no mode far faster than the system.
 *
 * Two operators that lie tau apart are also joined by lack(tau) [S, A](tau) [S, B], where lack(tau) has cos(nu_n tau)
 * in its sum. At tau = 0 that completes the dressing of the product AB, and it dies away once tau is long for the tail.
 */
#ifndef RH_REFERENCE_MODES_DRESSING_H
#define RH_REFERENCE_MODES_DRESSING_H

#include "reference/modes/shapes.h"

/* X gains [outer, [inner, X]]. */
typedef struct {
    rh_ref_factor outer, inner;
    bool is_system;
} rh_ref_commutator;

/* What one reservoir's effective modes leave out. */
typedef struct {
    const rh_ref_mode_set *modes, *fitted;
    const rh_ref_factor *couplings; /* the constant part of each column's operator */
} rh_ref_fast_end;

/* Zeroed, it changes nothing. All of it lives in the shapes' pool, which says if memory runs out. */
typedef struct {
    RH_LIST(rh_ref_commutator) commutators;
    RH_LIST(rh_ref_fast_end) tails;
    rh_ref_factor *system_kinetic[RH_REF_MOST_GRIDS_IN_TREE]; /* what the system's reservoirs have added; or NULL */
} rh_ref_dressing;

/* It can if each coupling is a constant matrix, plus functions of one coordinate each that are the same on all levels.
 * The shapes of the couplings must have been tabulated. */
bool rh_ref_can_dress(rh_ref_shapes *shapes, const rh_ref_reservoir *reservoir);

/* For a reservoir that can, with a fit that has a lack, and outlasts the dressing. The grids' kinetic energies change
 * at once. */
void rh_ref_dressing_add(rh_ref_dressing *dressing, rh_ref_shapes *shapes, const rh_ref_reservoir *reservoir,
                         const rh_ref_fit *fit);

/* The model's level matrices, dressed, and after them what each has gained from the system's reservoirs alone, which
 * is a matrix without elements if it is nothing. NULL if memory runs out. */
const rh_ref_factor **rh_ref_dress_level_matrices(const rh_ref_dressing *dressing, const rh_ref_level_matrices *bare,
                                                  rh_pool *pool);

/* The same map takes a density matrix of the dressed model to the true one. False if memory runs out. */
bool rh_ref_dress_density(const rh_ref_dressing *dressing, size_t size, double *density);

#endif
