/* Each quantity from the averages on a tree. */
#ifndef RH_REFERENCE_LARGE_TREE_ESTIMATES_H
#define RH_REFERENCE_LARGE_TREE_ESTIMATES_H

#include "reference/large/thermal_tree.h"

/* A correlation function may vanish by symmetry, so its size is at least this share of the product of its operators'.
 */
#define RH_REF_LEAST_CURVE_SIZE 0.1

/* The set of rh_quantity_kind that a tree gives for this case. Adiabatic states that move are no sum of products. */
unsigned rh_ref_tree_kinds(const rh_case *input);

/* Fills in one estimate for each quantity. The value is NAN for a kind that the tree does not give. */
rh_status rh_ref_tree_estimates(const rh_ref_model *model, const rh_ref_tree_averages *averages,
                                rh_quantity_list quantities, rh_ref_estimate *estimates, rh_error *error);

/* The model's correlation function as one number. Its value and sensitivity are the size that a tolerance is relative
 * to, its spread the product of A's and B's sizes, and what is unseen the most that the nodes miss. */
rh_ref_estimate rh_ref_curve_estimate(const rh_ref_model *model, const rh_ref_tree_averages *averages,
                                      const rh_ref_time_nodes *nodes);

#endif
