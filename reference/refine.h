/* Solves on ever better grids until the results stop changing. */
#ifndef RH_REFERENCE_REFINE_H
#define RH_REFERENCE_REFINE_H

#include "reference/rung.h"

typedef struct {
    rh_ref_survey survey;
    rh_ref_rung rung; /* the last */
    double *errors;   /* one for each of its estimates; without the effect of a box that cuts off density */
} rh_ref_solution;

rh_status rh_ref_refine(const rh_ref_problem *problem, rh_ref_solution *solution, rh_pool *pool, rh_error *error);

/* Whether that error is small enough for the estimate to count as converged. */
bool rh_ref_is_converged(const rh_ref_problem *problem, const rh_ref_estimate *estimate, double error);

/* The most that any one grid may cost. */
rh_ref_budget rh_ref_full_budget(void);

#endif
