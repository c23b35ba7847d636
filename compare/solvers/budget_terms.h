/* Enters in a budget what the solvers found for quantity number `index` of their task. Call them in this order.
 * The budget then points into the results. No call fails. */
#ifndef RH_COMPARE_SOLVERS_BUDGET_TERMS_H
#define RH_COMPARE_SOLVERS_BUDGET_TERMS_H

#include "compare/solvers/call_exact.h"
#include "compare/verdict/error_budget.h"

/* Starts the budget afresh, with no tolerance to meet. */
void rh_budget_set_sampled(rh_error_budget *budget, const rh_pimd_result *run, size_t index);
/* The same from any value of the run, such as a point of its curve. */
void rh_budget_set_value(rh_error_budget *budget, const rh_pimd_result *run, const rh_sampled_value *found);
/* This leaves the bead bias of a ring unknown... */
void rh_budget_set_exact(rh_error_budget *budget, rh_exact_solution quantum, size_t index);
/* ...and this makes it exact, if the ring has a converged value. */
void rh_budget_set_ring(rh_error_budget *budget, rh_exact_solution ring, size_t index);

/* p, where the bead bias with this link falls as 1 / N^p or faster. */
double rh_least_order_of_link(rh_link link);

#endif
