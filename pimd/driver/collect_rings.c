#include "pimd/driver/collect_rings.h"

const double *rh_rings_collect(rh_run *run, rh_pool *pool)
{
    rh_ensemble *ensemble = &run->attempt.trajectories[RH_FULL_STEP].ensemble;
    const size_t beads = ensemble->plan->beads, inner = ensemble->plan->dimension, outer = run->c->dimension;
    const size_t lanes = ensemble->kernel->lanes;
    rh_ensemble_share_states(ensemble);
    double *rings = RH_NEW(pool, double, ensemble->replicas *beads *outer), *point = RH_NEW(pool, double, inner);
    const rh_inspection inspection = {.beads = RH_NEW(pool, double, inner *beads *lanes)};
    for (size_t replica = 0; replica < ensemble->replicas && !pool->failed; replica++) {
        const rh_group group = rh_ensemble_group(ensemble, replica / lanes, 0);
        if (replica % lanes == 0) ensemble->kernel->inspect(&group, &inspection);
        for (size_t k = 0; k < beads; k++) {
            for (size_t j = 0; j < inner; j++)
                point[j] = inspection.beads[(j * beads + k) * lanes + replica % lanes];
            rh_to_own_coordinates(&run->subject, point, rings + (replica * beads + k) * outer);
        }
    }
    return rings;
}
