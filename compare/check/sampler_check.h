/* Checks our own sampler against the exact solver. */
#ifndef RH_COMPARE_CHECK_SAMPLER_CHECK_H
#define RH_COMPARE_CHECK_SAMPLER_CHECK_H

#include "compare/check/check.h"

/* Fills in the outcome of a check from rh_check_init. RH_OK whatever the verdict. RH_BAD_INPUT if a solver refuses the
 * case or the settings, and RH_FAILED if a run cannot finish; only rh_checks_so_far may then use the outcome. */
rh_status rh_check_sampler(rh_check *check, rh_solvers *solvers, rh_error *error);

#endif
