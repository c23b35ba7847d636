/* A state as a tree of tensors. Between sweeps every tensor but the root's is an isometry towards its parent. */
#ifndef RH_REFERENCE_TREE_STATE_H
#define RH_REFERENCE_TREE_STATE_H

#include "reference/tree/network.h"

#include <stdint.h>

typedef struct {
    const rh_ref_network *network;
    rh_ref_shape *shapes; /* [node]; the length of leg 2 is the node's rank */
    double **tensors;     /* [node] */
    double log_norm;      /* the state is exp(this) times the tree, whose norm is 1 */
    double doubt;         /* relative error from exponentials that did not converge */
    uint64_t random;      /* for the directions that new ranks start in */
    rh_pool pool;
} rh_ref_tree_state;

/* The product of the sites' starts and one electronic basis state. False if memory runs out. Free it in any case. */
bool rh_ref_tree_start(const rh_ref_network *network, size_t electronic, rh_ref_tree_state *state);
/* False if memory runs out. Free the copy in any case. */
bool rh_ref_tree_copy(const rh_ref_tree_state *state, rh_ref_tree_state *copy);
void rh_ref_tree_free(rh_ref_tree_state *state);

/* Lowers wished ranks until none exceeds what its neighbours can fill. */
void rh_ref_tree_limit_ranks(const rh_ref_tree_state *state, size_t *ranks);

/* The same state with those ranks, which are no less than its own; NULL keeps them. False if memory runs out. */
bool rh_ref_tree_widen(rh_ref_tree_state *state, const size_t *ranks);

#endif
