/* Turns batches into results, and decides of each whether its interval can be trusted. */
#ifndef RH_PIMD_STATISTICS_RELIABILITY_H
#define RH_PIMD_STATISTICS_RELIABILITY_H

#include "pimd/interface/result.h"
#include "pimd/sampling/batches.h"
#include "pimd/statistics/concern.h"

typedef struct {
    rh_sampled_value value; /* without `reliable` and `reason`, which follow from the concern */
    rh_concern concern;     /* the first that was found */
} rh_assessment;

static inline bool rh_is_reliable(const rh_assessment *assessment)
{
    return assessment->concern.kind == RH_NO_CONCERN;
}

/* For the first `count` channels. The biases are left as NAN. */
void rh_assess(const rh_batches *batches, rh_assessment *assessments, size_t count);

#endif
