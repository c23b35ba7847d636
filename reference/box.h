/* A box is no wall: where it cuts off density, the results are in error. */
#ifndef RH_REFERENCE_BOX_H
#define RH_REFERENCE_BOX_H

#include "reference/refine.h"

/* Adds the effect of the user's boxes to the solution's errors, and warns if it is past the tolerance. */
rh_status rh_ref_box_account(const rh_ref_problem *problem, rh_ref_solution *solution, rh_error *error);

#endif
