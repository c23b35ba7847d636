/* Checks the results of another code against the exact solver. They get no allowance for step bias. */
#ifndef RH_COMPARE_CHECK_EXTERNAL_CHECK_H
#define RH_COMPARE_CHECK_EXTERNAL_CHECK_H

#include "compare/check/check.h"

/* Fills in the outcome of a check that has its rows. RH_OK whatever the verdict; otherwise it fails as the exact solver
 * does. */
rh_status rh_check_external(rh_check *check, rh_solvers *solvers, rh_error *error);

#endif
