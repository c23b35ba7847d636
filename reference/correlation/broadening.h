/* The spectrum of common/correlation/function.h: each transition becomes a Gaussian. */
#ifndef RH_REFERENCE_CORRELATION_BROADENING_H
#define RH_REFERENCE_CORRELATION_BROADENING_H

#include "common/correlation/function.h"
#include "reference/correlation/task.h"

/* At evenly spaced frequencies, over the range in which it stands out from 0. It lives in `pool`. RH_BAD_INPUT if that
 * range would take too many. */
rh_status rh_ref_broaden(const rh_ref_curve_task *task, const rh_ref_curve_outcome *outcome, rh_function_table *table,
                         rh_pool *pool, rh_error *error);

#endif
