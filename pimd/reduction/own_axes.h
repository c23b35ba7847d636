/* Puts a case that lies across its axes on its normal modes. */
#ifndef RH_PIMD_REDUCTION_OWN_AXES_H
#define RH_PIMD_REDUCTION_OWN_AXES_H

#include "pimd/reduction/reduced_case.h"

/* `must_stay` is NULL, or has a flag for each coordinate of the original case. Periodic and boxed coordinates stay too.
 * The axes depend on the case's temperature; no average does. BLAS must be ready. RH_FAILED if memory runs out; the
 * case is then as it was. */
rh_status rh_own_axes(rh_reduced_case *reduced, const bool *must_stay, bool *changed, rh_error *error);

#endif
