/* A case of free atoms, written in their body's coordinates. */
#ifndef RH_PIMD_MOLECULE_BODY_CASE_H
#define RH_PIMD_MOLECULE_BODY_CASE_H

#include "pimd/molecule/body.h"
#include "pimd/reduction/reduced_case.h"

/* For a case without baths. It borrows from `c`. RH_FAILED if memory runs out; free *reduced in every case. */
rh_status rh_body_case_make(rh_reduced_case *reduced, const rh_case *c, const rh_body *body, rh_error *error);

/* Whether one of the observables that have their flag set changes when the atoms are turned. True if memory runs out.
 */
bool rh_depends_on_orientation(const rh_case *c, const rh_body *body, const bool *is_wanted);

#endif
