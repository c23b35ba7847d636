/* The correlation function that the settings ask for, for a case that a grid can hold. */
#ifndef RH_REFERENCE_CORRELATION_CORRELATE_H
#define RH_REFERENCE_CORRELATION_CORRELATE_H

#include "reference/problem/problem.h"
#include "reference/problem/result.h"

/* RH_BAD_INPUT if the request does not suit the problem's temperatures, its beads or its baths. The problem need not be
 * open, and need not ask for a function. */
rh_status rh_ref_check_correlation(const rh_ref_problem *problem, rh_error *error);

/* Adds it to the results, one for each of the open problem's temperatures, which hold the averages already. RH_OK even
 * if it has not converged. Fails as an rh_ref_method does. */
rh_status rh_ref_correlate(const rh_ref_problem *problem, rh_reference_result *results, rh_error *error);

#endif
