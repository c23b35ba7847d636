#include "pimd/interface/result.h"

void rh_pimd_result_free(rh_pimd_result *result)
{
    rh_pool_free(&result->pool);
    *result = (rh_pimd_result){0};
}
