#include "pimd/interface/result.h"

void rh_pimd_result_free(rh_pimd_result *result)
{
    rh_pool_free(&result->pool);
    *result = (rh_pimd_result){0};
}

const rh_sampled_value *rh_first_unreliable_point(const rh_sampled_correlation *sampled)
{
    for (size_t i = 0; i < sampled->count; i++)
        if (!sampled->points[i].reliable) return &sampled->points[i];
    return NULL;
}

double rh_bead_bias_at(const rh_sampled_correlation *sampled, size_t time)
{
    const size_t times = sampled->function.curve.count;
    return hypot(sampled->points[time].bead_bias, sampled->count > times ? sampled->points[times + time].bead_bias : 0);
}
