/* Checks the results of another code against the exact solver. They get no allowance for step bias. */
#ifndef RH_COMPARE_CHECK_EXTERNAL_CHECK_H
#define RH_COMPARE_CHECK_EXTERNAL_CHECK_H

#include "common/text/columns.h"
#include "compare/check/check.h"

/* Gives a check from rh_check_init a budget for each row of `table` that is for its case, and that its request names if
 * it names any. RH_BAD_INPUT if the file is not understood, has no such row, or lacks a quantity that was asked for. */
rh_status rh_check_read_external(rh_check *check, const rh_columns *table, rh_solvers *solvers, rh_error *error);

/* Fills in the outcome. RH_OK whatever the verdict; otherwise it fails as the exact solver does. */
rh_status rh_check_external(rh_check *check, rh_solvers *solvers, rh_error *error);

#endif
