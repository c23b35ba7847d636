/* What the writers of the sampler's results are given. */
#ifndef RH_PIMD_OUTPUT_OUTPUT_H
#define RH_PIMD_OUTPUT_OUTPUT_H

#include "pimd/interface/result.h"

/* One case, with a result for each of at least one temperature. It owns nothing. */
typedef struct {
    const rh_case *c;
    const double *betas;
    const rh_pimd_result *results;
    size_t count;
} rh_pimd_output;

/* With the wells of the temperature that lists the most. */
static inline rh_understood rh_pimd_understood(const rh_pimd_output *output)
{
    const rh_pimd_result *fullest = output->results;
    for (const rh_pimd_result *result = output->results; result < output->results + output->count; result++)
        if (result->well_count > fullest->well_count) fullest = result;
    return (rh_understood){.c = output->c,
                           .betas = output->betas,
                           .beta_count = output->count,
                           .wells = fullest->wells,
                           .well_count = fullest->well_count};
}

#endif
