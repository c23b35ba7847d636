/* The wording of what the stages have to tell the user. They decide when; nothing here does. */
#ifndef RH_REFERENCE_PROBLEM_MESSAGES_H
#define RH_REFERENCE_PROBLEM_MESSAGES_H

#include "reference/problem/cost.h"
#include "reference/problem/problem.h"
#include "reference/problem/result.h"

/* These set the message, and give RH_BAD_INPUT. */

/* Also sets *problem->too_large. Operations that are 0 or infinite go unmentioned. */
rh_status rh_ref_refuse_cost(const rh_ref_problem *problem, rh_ref_cost cost, rh_error *error);
/* The same for more bytes than a double may hold. The problem need not be open. */
rh_status rh_ref_refuse_size(const rh_ref_problem *problem, double log10_bytes, rh_error *error);
/* The same for a tree. `format` says what is too large. */
rh_status rh_ref_refuse_tree(const rh_case *input, bool *too_large, rh_error *error, const char *format, ...)
    __attribute__((format(printf, 4, 5)));
/* `error` is from rh_ref_refuse_tree. Puts the refusal of a grid before its reason. */
void rh_ref_join_refusals(const rh_case *input, const rh_error *of_grid, rh_error *error);
/* `error` is a refusal for cost. Adds that it is the correlation function's. */
rh_status rh_ref_blame_correlation(rh_error *error);
/* Names the formula that is not finite at `point`. */
rh_status rh_ref_refuse_not_finite(const rh_ref_problem *problem, const double *point, rh_error *error);
/* Names the element of V that changes most within `widths` of `point`. */
rh_status rh_ref_refuse_bottomless(const rh_ref_problem *problem, const double *point, const double *widths,
                                   rh_error *error);
rh_status rh_ref_refuse_partition_function(const rh_ref_problem *problem, rh_error *error);
/* Sides are 0 for downwards and 1 for upwards. `plateau` is in kT above the lowest state; 0 if V does not rise. */
rh_status rh_ref_refuse_unconfined(const rh_ref_problem *problem, size_t axis, size_t side, double plateau,
                                   rh_error *error);

/* Sets the message, and gives RH_UNRELIABLE. */
rh_status rh_ref_report_unconverged(const rh_case *input, const rh_reference_result *result,
                                    const rh_exact_value *value, rh_error *error);
/* The same for the result's correlation function. */
rh_status rh_ref_report_unconverged_curve(const rh_case *input, const rh_reference_result *result, rh_error *error);

void rh_ref_warn_of_box(const rh_ref_problem *problem, size_t axis, size_t side, const char *name, double effect);
void rh_ref_warn_of_undefined(const rh_ref_problem *problem, double weight);

#endif
