/* What the solution on one grid costs, or may cost. Limits are in operations and not in seconds, so that the clock
 * never reaches a result. */
#ifndef RH_REFERENCE_PROBLEM_COST_H
#define RH_REFERENCE_PROBLEM_COST_H

#include <stdbool.h>

typedef struct {
    double bytes, flops;
} rh_ref_cost;

static inline bool rh_ref_cost_exceeds(rh_ref_cost cost, rh_ref_cost limit)
{
    return !(cost.bytes <= limit.bytes && cost.flops <= limit.flops);
}

#endif
