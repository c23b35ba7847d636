/* An operator as one tensor of a tree sees it: projected on the bases that all the other tensors span. */
#ifndef RH_REFERENCE_TREE_PROJECTION_H
#define RH_REFERENCE_TREE_PROJECTION_H

#include "reference/tree/state.h"

/* scale x (a matrix on each of two legs), which belongs to one channel of the third leg. */
typedef struct {
    const rh_ref_factor *factors[2];
    double scale;
    size_t channel;
} rh_ref_product;

/* For one operator and one state, while the state's ranks stay as they are. */
typedef struct {
    rh_ref_tree_state *state;
    const rh_ref_wiring *wiring;
    rh_ref_factor **below, **above; /* [node][channel], across the bond to the node's parent */
    double flops;                   /* spent so far */

    /* The sum that was last chosen. */
    rh_ref_shape shape;
    size_t node, leg; /* the products act on the other two legs */
    bool is_bond;
    rh_ref_product *products;
    size_t product_count;

    rh_ref_factor *merged;      /* sums of matrices that the products point to */
    double *partial, *scratch;  /* as large as any tensor; the second also serves rh_ref_tensor_split */
    double *bond, *turned_bond; /* as large as any bond */
    rh_pool pool;
} rh_ref_projection;

/* Finds all the matrices `below`. False if memory runs out. Free it in any case, with its pool. */
bool rh_ref_projection_open(rh_ref_projection *projection, rh_ref_tree_state *state, const rh_ref_wiring *wiring);

/* Renews the matrices across that leg, for a tensor that is an isometry towards it. */
void rh_ref_projection_renew(rh_ref_projection *projection, size_t node, size_t leg);

/* Choose what rh_ref_projection_apply acts on: a node's tensor, or the matrix [below, above] on the bond above it. */
void rh_ref_projection_choose_node(rh_ref_projection *projection, size_t node);
void rh_ref_projection_choose_bond(rh_ref_projection *projection, size_t node);
void rh_ref_projection_apply(rh_ref_projection *projection, const double *tensor, double *result);

#endif
