/* Atoms whose centre of mass is free. Two that are also free to turn are a radial problem for each angular momentum. */
#ifndef RH_REFERENCE_DIATOMIC_DIATOMIC_H
#define RH_REFERENCE_DIATOMIC_DIATOMIC_H

#include "reference/problem/problem.h"
#include "reference/problem/result.h"

/* Such a case is for rh_ref_answer_molecule alone. */
static inline bool rh_ref_is_molecule(const rh_case *c)
{
    return rh_free_axes(c->atoms) > 0;
}

/* Fills in a result for each temperature, of a ring too. The problem is not open. RH_BAD_INPUT for any molecule but
 * such a diatomic one, with `too_large` set if it has more atoms; otherwise it fails as rh_reference_solve does. */
rh_status rh_ref_answer_molecule(const rh_ref_problem *problem, rh_reference_result *results, rh_error *error);

#endif
