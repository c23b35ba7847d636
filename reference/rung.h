/* The solution on one grid: one rung of the ladder that refinement climbs. */
#ifndef RH_REFERENCE_RUNG_H
#define RH_REFERENCE_RUNG_H

#include "reference/tails.h"
#include "reference/traces.h"

typedef struct {
    rh_ref_plan plan;
    rh_ref_estimate *estimates; /* [temperature][quantity], and then the eigenvalues */
    double *density;            /* [temperature][level][place], if the settings ask for it */
    rh_ref_tails tails;
    double residual, flops;
    rh_reference_grid grid;
} rh_ref_rung;

/* The number of estimates before the eigenvalues, and of all. */
size_t rh_ref_average_count(const rh_ref_problem *problem);
size_t rh_ref_estimate_count(const rh_ref_problem *problem);

/* Solves on rung->plan. What the rung keeps comes from `pool`; it is small. */
rh_status rh_ref_rung_solve(const rh_ref_problem *problem, const rh_ref_survey *survey, rh_ref_budget budget,
                            rh_ref_rung *rung, rh_pool *pool, rh_error *error);

#endif
