/* What the statistics should know of a point of a correlation function. */
#ifndef RH_PIMD_PLAN_CORRELATION_CHANNEL_H
#define RH_PIMD_PLAN_CORRELATION_CHANNEL_H

#include "pimd/plan/plan.h"

/* An estimator's `describe`. It takes the points in their order. */
void rh_correlation_describe(rh_plan *plan, rh_channel *channel);

#endif
