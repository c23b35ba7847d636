/* The whole method of grids: refinement, the user's boxes and points, and the results that follow. */
#ifndef RH_REFERENCE_CONVERGENCE_GRID_METHOD_H
#define RH_REFERENCE_CONVERGENCE_GRID_METHOD_H

#include "reference/problem/problem.h"
#include "reference/problem/result.h"

/* Fills in one zeroed result for each of the problem's temperatures; the caller frees them in every case. RH_OK even if
 * they have not converged. Fails as rh_ref_refine does. */
rh_status rh_ref_solve_by_grids(const rh_ref_problem *problem, rh_reference_result *results, rh_error *error);

#endif
