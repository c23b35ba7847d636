/* Reads another code's correlation function into the checks that its rows are for. */
#ifndef RH_COMPARE_CHECK_EXTERNAL_CURVE_H
#define RH_COMPARE_CHECK_EXTERNAL_CURVE_H

#include "compare/check/check_list.h"

/* Gives each check its curve, or a `refusal` if no row is for it. A curve is judged whole, so any cell that is not
 * understood is RH_BAD_INPUT, with its place. */
rh_status rh_checks_read_curves(rh_check_list *checks, const char *path, rh_solvers *solvers, rh_error *error);

#endif
