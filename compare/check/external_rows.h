/* Deals the rows of another code's results out to the checks. */
#ifndef RH_COMPARE_CHECK_EXTERNAL_ROWS_H
#define RH_COMPARE_CHECK_EXTERNAL_ROWS_H

#include "compare/check/check_list.h"

/* Gives each check, as it comes from rh_check_init, a budget for each row of the file at `path` that is for its case
 * and temperature, and that its request names if it names any. A check that gets none has a `refusal`. Every row goes
 * into the list's account. RH_BAD_INPUT if the file as a whole is not understood, or lacks a quantity that was asked
 * for. */
rh_status rh_checks_read_external(rh_check_list *checks, const char *path, rh_solvers *solvers, rh_error *error);

#endif
