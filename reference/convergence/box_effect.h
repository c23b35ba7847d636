/* A box is no wall: where it cuts off density, the results are in error. */
#ifndef RH_REFERENCE_CONVERGENCE_BOX_EFFECT_H
#define RH_REFERENCE_CONVERGENCE_BOX_EFFECT_H

#include "reference/convergence/refined.h"

/* Adds the effect of the user's boxes to the errors, and warns if it is past the tolerance. Fails only on a stop. */
rh_status rh_ref_add_box_effect(const rh_ref_problem *problem, rh_ref_goal goal, rh_ref_refined *refined,
                                rh_error *error);

/* That warning, for the end that has the most weight against it and the result of that name. */
void rh_ref_warn_of_heaviest_end(const rh_ref_problem *problem, const rh_ref_box_weight *weight, const char *name,
                                 double effect);

#endif
