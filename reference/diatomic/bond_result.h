/* Writes a diatomic molecule's refined solution as a result. */
#ifndef RH_REFERENCE_DIATOMIC_BOND_RESULT_H
#define RH_REFERENCE_DIATOMIC_BOND_RESULT_H

#include "reference/diatomic/bond_refinement.h"
#include "reference/problem/result.h"

/* `fit_error` is that of a source's V, or 0. False if memory runs out. */
bool rh_ref_deliver_bond(const rh_ref_problem *problem, const rh_ref_bond_profile *profile,
                         const rh_ref_refined_bond *refined, double fit_error, rh_reference_result *result);

#endif
