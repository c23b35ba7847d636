/* Refines a tree at one temperature until its errors meet the goal. */
#ifndef RH_REFERENCE_LARGE_LADDER_H
#define RH_REFERENCE_LARGE_LADDER_H

#include "reference/large/rungs.h"

/* Sets the result's values, in its pool, and its tree; each time that they improve, the settings' listener hears of it.
 * If the task has nodes, it sets `curve` at each. RH_OK even if the goal is missed. Otherwise it fails as
 * rh_ref_outcome_at does. */
rh_status rh_ref_climb_ladder(const rh_ref_tree_task *task, rh_reference_result *result, double complex *curve,
                              rh_error *error);

#endif
