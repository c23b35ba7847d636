/* Solves on ever better grids until the results stop changing, or the next grid would cost too much. */
#ifndef RH_REFERENCE_CONVERGENCE_REFINE_H
#define RH_REFERENCE_CONVERGENCE_REFINE_H

#include "reference/convergence/goal.h"
#include "reference/convergence/solution.h"

typedef struct {
    rh_ref_survey survey;
    rh_ref_solution solution; /* the last */
    double *errors;           /* one for each of its estimates; without the effect of a box that cuts off density */
} rh_ref_refined;

/* The outcome lives in `pool`. RH_OK even if the goal is missed: the errors show that. RH_BAD_INPUT if the potential
 * does not confine, is not finite where density lies, or needs too large a grid for any estimate of the errors. */
rh_status rh_ref_refine(const rh_ref_problem *problem, rh_ref_goal goal, rh_ref_refined *refined, rh_pool *pool,
                        rh_error *error);

#endif
