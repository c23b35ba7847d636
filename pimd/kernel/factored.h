/* Links that are a row of factors beside one constant matrix: links/bead_function.h has their forms, and
 * plan/tile_layout.h the parts of their products that are taken. */
#ifndef RH_PIMD_KERNEL_FACTORED_H
#define RH_PIMD_KERNEL_FACTORED_H

#include "pimd/kernel/trace_request.h"

/* From the action and the exponents that a link's tape gave, to its action and its factors. */
void find_factors(const workspace *w, const rh_bead_function *link, const vec *exponents, vec *value)
    PER_KERNEL(find_factors);

/* The adjoints are those of the exponents. The density has only the diagonal and the slots that the plan's operators
 * need. */
vec factored_trace(const workspace *w, const link_chain *chain, const trace_request *request)
    PER_KERNEL(factored_trace);

#endif
