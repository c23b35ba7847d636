/* Finds the faults of a source of potentials. */
#ifndef RH_COMMON_POTENTIAL_SOURCE_CHECK_H
#define RH_COMMON_POTENTIAL_SOURCE_CHECK_H

#include "common/potential/source.h"

/* Opens a source, and closes it again with RH_BAD_INPUT and the cause, unless it has this dimension and an allowed
 * number of levels, V is Hermitian, and its gradient matches finite differences. One that tests itself is not called.
 * On success the caller owns *source, which has a record; on failure that is NULL. */
rh_status rh_source_open(rh_source_opener opener, const rh_source_space *space, const rh_source **source,
                         rh_error *error);

/* If V or its gradient is not finite at `point` (wrapped), gives RH_BAD_INPUT and names the source, the element and
 * the point. Otherwise RH_OK. */
rh_status rh_source_explain(const rh_source *source, const double *point, rh_error *error);

#endif
