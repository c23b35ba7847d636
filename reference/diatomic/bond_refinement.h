/* Refines a diatomic molecule's solution at one temperature, and finds its errors. */
#ifndef RH_REFERENCE_DIATOMIC_BOND_REFINEMENT_H
#define RH_REFERENCE_DIATOMIC_BOND_REFINEMENT_H

#include "reference/convergence/goal.h"
#include "reference/diatomic/bond_solution.h"

/* The arrays have a number for each of the solution's estimates. */
typedef struct {
    rh_ref_bond_solution solution;
    double *errors;      /* of the grid, the range, the sum over J and rounding */
    double *end_effects; /* of ends that cannot move: where V ends, or where the molecule is cut off from free atoms */
    double *interpolation; /* NAN unless it was asked for, and the case has curves */
    rh_ref_bond_end ends[2];
} rh_ref_refined_bond;

/* The arrays live in `pool`. Free the solution's own pool in every case. RH_BAD_INPUT also for a case that is too
 * large. */
rh_status rh_ref_refine_bond(const rh_ref_problem *problem, const rh_ref_bond_profile *profile,
                             rh_ref_refined_bond *refined, rh_pool *pool, rh_error *error);

#endif
