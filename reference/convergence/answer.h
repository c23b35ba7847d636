/* The whole way to the results: a method that converges, the user's boxes and points, and the second interpolant. */
#ifndef RH_REFERENCE_CONVERGENCE_ANSWER_H
#define RH_REFERENCE_CONVERGENCE_ANSWER_H

#include "reference/problem/problem.h"
#include "reference/problem/result.h"

/* Fills in one zeroed result for each of the problem's temperatures, from results[first] on; the caller frees them in
 * every case. RH_OK even if they have not converged. Fails as an rh_ref_method does. */
rh_status rh_ref_answer(const rh_ref_problem *problem, rh_reference_result *results, size_t first, rh_error *error);

#endif
