/* Gives each quantity of a request its channel, by way of the table of estimators. */
#ifndef RH_PIMD_PLAN_MEASUREMENT_H
#define RH_PIMD_PLAN_MEASUREMENT_H

#include "pimd/plan/link_functions.h"
#include "pimd/plan/plan_request.h"

/* A table ends with NULL. So does the search, for a kind that is not in it. */
const rh_estimator *rh_estimator_find(const rh_estimator *const *table, rh_quantity_kind kind);

/* Fills in plan->measurement, for a plan that has its links. RH_BAD_INPUT for a quantity that the table lacks or an
 * estimator refuses. The caller tests the plan's pool for failure. */
rh_status rh_measurement_make(rh_plan *plan, const rh_plan_request *request, rh_error *error);

rh_link_request rh_link_of_view(const rh_plan *plan, const rh_view *view);

/* The first channel of this kind, or RH_NO_CHANNEL. */
size_t rh_channel_find(const rh_plan *plan, rh_quantity_kind kind);
/* The same; but if there is none, it adds one that the estimator will fill in and no result will show. */
size_t rh_channel_require(rh_plan *plan, rh_quantity_kind kind, const rh_estimator *estimator);

#endif
