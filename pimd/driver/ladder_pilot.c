#include "pimd/driver/ladder_pilot.h"

/* The rounds together are about as long as the ladder's warming. The shortest has 64 steps on each rung, which is
 * enough to tell a pace that is far off. */
enum { PILOT_ROUNDS = 8, FEWEST_SWEEPS = 4 };

static rh_status run_rounds(rh_plan *plan, const rh_pilot *pilot, rh_pool *pool, rh_error *error)
{
    rh_ladder *ladder = &plan->ladder;
    double *refusals = RH_NEW(pool, double, ladder->rungs), *acceptance = RH_NEW(pool, double, ladder->rungs);
    rh_ensemble ensemble;
    RH_TRY(rh_pilot_rings(pilot, &ensemble, pool, error));
    rh_ensemble_place(&ensemble, RH_START_WELLS);
    for (uint64_t round = 0, done = 0; round < PILOT_ROUNDS; round++) {
        const uint64_t sweeps = FEWEST_SWEEPS + 2 * (ladder->warming_sweeps >> (PILOT_ROUNDS + 1 - round));
        rh_ensemble_clear_sums(&ensemble);
        rh_ensemble_temper(&ensemble, done, sweeps);
        done += sweeps;
        const double tries = (double)(sweeps * RH_PILOT_REPLICAS);
        for (size_t k = 0; k < ladder->rungs; k++) {
            refusals[k] = rh_tally_total(&ensemble, plan->tally.refusals + k) / (tries / 2);
            acceptance[k] = rh_tally_total(&ensemble, plan->tally.steps + k) / tries;
        }
        rh_ladder_tune(ladder, plan->c, plan->survey, refusals, acceptance);
    }
    return RH_OK;
}

rh_status rh_tune_ladder(rh_plan *plan, const rh_pilot *pilot, rh_error *error)
{
    if (!plan->ladder.rungs) return RH_OK;
    rh_pool pool = {0};
    const rh_status status = run_rounds(plan, pilot, &pool, error);
    rh_pool_free(&pool);
    return status;
}
