/* All results of a diatomic molecule from one grid and one set of J. */
#ifndef RH_REFERENCE_DIATOMIC_BOND_SOLUTION_H
#define RH_REFERENCE_DIATOMIC_BOND_SOLUTION_H

#include "reference/diatomic/rotation.h"
#include "reference/observables/estimator.h"
#include "reference/problem/cost.h"

/* The caller plans the grid, sets `waves`, and frees the pool. */
typedef struct {
    rh_ref_radial_grid grid;
    size_t waves; /* the most J to solve for */

    rh_ref_rotating_bond sum;
    rh_ref_estimate *estimates; /* of the quantities, and then of the eigenvalues */
    double seconds;
    rh_pool pool;
} rh_ref_bond_solution;

static inline size_t rh_ref_bond_estimate_count(const rh_ref_problem *problem)
{
    return problem->quantities.count + problem->settings.eigenvalues;
}

rh_ref_cost rh_ref_bond_cost(const rh_ref_problem *problem, const rh_ref_bond_solution *planned);

/* Energies are summed from `origin`. RH_BAD_INPUT for a formula that is not finite where density lies, and as for
 * rh_ref_sum_rotations. */
rh_status rh_ref_solve_bond(const rh_ref_problem *problem, double origin, rh_ref_bond_solution *solution,
                            rh_error *error);

/* A bound on what an error of that size in V does to the estimate with this index. */
double rh_ref_effect_of_potential(const rh_ref_problem *problem, const rh_ref_estimate *estimates, size_t index,
                                  double size);

#endif
