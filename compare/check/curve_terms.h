/* Enters in a check's curve what the two solvers found. Nothing here judges. */
#ifndef RH_COMPARE_CHECK_CURVE_TERMS_H
#define RH_COMPARE_CHECK_CURVE_TERMS_H

#include "compare/check/check.h"

/* Opens the curve at `times`, which it borrows, and has the task ask for them. RH_FAILED if memory runs out. */
rh_status rh_check_open_curve(rh_check *check, rh_times times, rh_solvers *solvers, rh_error *error);

/* These two do nothing for a check without a curve, and fail as rh_solve_curve does. The second finds what is exact for
 * a ring: all of a function of imaginary time, and the start of one of real time. */
rh_status rh_check_solve_curve(rh_check *check, rh_solvers *solvers, rh_error *error);
rh_status rh_check_solve_curve_of_ring(rh_check *check, size_t beads, rh_solvers *solvers, rh_error *error);

/* Starts the budgets afresh, from the main run. */
void rh_curve_enter_sampled(rh_check *check);
/* Enters the exact values that have been found, and the tolerances that follow from them. */
void rh_curve_enter_exact(rh_check *check);

/* The budgets that decide a check's verdict are those of its numbers, and then those of its curve that should be exact.
 * These give their count, each of them, and what any run of the check has found for it. */
size_t rh_decisive_count(const rh_check *check);
rh_error_budget *rh_decisive_budget(const rh_check *check, size_t index);
const rh_sampled_value *rh_decisive_value(const rh_check *check, const rh_pimd_result *run, size_t index);

/* For any budget of the check. */
bool rh_is_on_curve(const rh_check *check, const rh_error_budget *budget);

#endif
