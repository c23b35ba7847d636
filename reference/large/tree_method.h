/* Solves a case on a tree of tensors: one with baths, or with more modes than a grid can hold. */
#ifndef RH_REFERENCE_LARGE_TREE_METHOD_H
#define RH_REFERENCE_LARGE_TREE_METHOD_H

#include "reference/problem/problem.h"
#include "reference/problem/result.h"

/* What the request has that only a grid gives, in words; NULL if there is nothing. */
const char *rh_ref_needs_grid(const rh_ref_problem *problem);

/* Whether a tree would give those quantities without any grid. */
bool rh_ref_has_only_modes(const rh_case *c, rh_quantity_list quantities);

/* One result for each temperature. The problem need not be open. RH_OK even if the tolerance is missed. RH_BAD_INPUT if
 * the request needs a grid, the potential does not confine or, with *problem->too_large set, the case is too large. */
rh_status rh_ref_answer_on_tree(const rh_ref_problem *problem, rh_reference_result *results, rh_error *error);

/* Adds the settings' function of imaginary time to the results, which hold the averages already. Ends likewise. */
rh_status rh_ref_correlate_on_tree(const rh_ref_problem *problem, rh_reference_result *results, rh_error *error);

#endif
