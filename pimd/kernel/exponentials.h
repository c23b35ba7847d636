/* Links that are the exponential of a matrix at each bead, exact or split, as links/bead_function.h has them. */
#ifndef RH_PIMD_KERNEL_EXPONENTIALS_H
#define RH_PIMD_KERNEL_EXPONENTIALS_H

#include "pimd/kernel/workspace.h"

/* From the action and the matrix X that a link's tape gave, to its action and its matrix. */
void find_exponentials(const workspace *w, const rh_bead_function *link, const vec *exponents, vec *value)
    PER_KERNEL(find_exponentials);

/* Turns w->adjoints from those of the link's slots into those of X's. */
void pull_back_exponentials(const workspace *w, const rh_bead_function *link, const vec *exponents, const vec *value)
    PER_KERNEL(pull_back_exponentials);

#endif
