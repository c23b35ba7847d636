/* A source that gives only some elements of V, with a case's formulas for the others. */
#ifndef RH_COMMON_POTENTIAL_COMPLETED_SOURCE_H
#define RH_COMMON_POTENTIAL_COMPLETED_SOURCE_H

#include "common/potential/source.h"

/* Replaces *source, which is real, by one that owns it and adds the elements of c->potential, on the case's levels. The
 * case's curves must outlast it. If memory runs out, it is left as it is. */
rh_status rh_source_complete(const rh_source **source, const rh_case *c, uint64_t formulas_hash, rh_error *error);

#endif
