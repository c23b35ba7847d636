#include "pimd/driver/pilot.h"

rh_status rh_pilot_rings(const rh_pilot *pilot, rh_ensemble *ensemble, rh_pool *pool, rh_error *error)
{
    rh_ranks *alone = RH_NEW(pool, rh_ranks, 1);
    if (!alone) return RH_OUT_OF_MEMORY(error);
    rh_ranks_init(alone, NULL, pool);
    const rh_ensemble_request request = {.plan = pilot->plan,
                                         .kernel = pilot->kernel,
                                         .ranks = alone,
                                         .replicas = RH_PILOT_REPLICAS,
                                         .threads = pilot->threads,
                                         .stream = RH_PILOT_STREAM};
    return rh_ensemble_init(ensemble, &request, 0, pool, error);
}
