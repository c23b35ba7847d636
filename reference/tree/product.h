/* An operator times a state. The product has higher ranks, which are then trimmed. */
#ifndef RH_REFERENCE_TREE_PRODUCT_H
#define RH_REFERENCE_TREE_PRODUCT_H

#include "reference/tree/state.h"

/* The product but for the electronic matrices, which are the caller's to apply. So they need not be symmetric, and one
 * product serves for many. */
typedef struct {
    rh_ref_tree_state tree; /* isometries, and no tensor at the root */
    rh_ref_shape shape;     /* of the root */
    double **roots;         /* for each of the root's channels; NULL if it has no terms */
} rh_ref_tree_product;

/* False if memory runs out. Free its tree in any case. */
bool rh_ref_tree_multiply(const rh_ref_tree_state *state, const rh_ref_wiring *wiring, rh_ref_tree_product *product);

/* The state that the product is with this tensor, of any norm but 0, at its root. Each bond leaves out at most `weight`
 * of the norm's square, and keeps the rank that it has in `least`. False if memory runs out or LAPACK fails. Free the
 * state in any case. */
bool rh_ref_tree_trim(const rh_ref_tree_product *product, const double *root, double weight,
                      const rh_ref_tree_state *least, rh_ref_tree_state *state);

#endif
