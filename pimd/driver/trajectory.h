/* An ensemble's way through burn-in and sampling. It can be stopped after any step, and go on to the same bits. */
#ifndef RH_PIMD_DRIVER_TRAJECTORY_H
#define RH_PIMD_DRIVER_TRAJECTORY_H

#include "pimd/sampling/batches.h"

#define RH_AUTOMATIC_BURN_IN UINT64_MAX

typedef struct {
    uint64_t step;       /* the next one to take */
    uint64_t burnt;      /* samples in the rounds of burn-in that are over */
    uint64_t is_burning; /* 1 or 0; as wide as the others, so that a checkpoint has no padding */
} rh_position;

typedef struct {
    rh_ensemble ensemble;
    rh_batches batches;
    rh_position at;
    uint64_t burn_in; /* samples, or RH_AUTOMATIC_BURN_IN */
} rh_trajectory;

/* It lives in `pool`, must stay where it is, and fails as rh_ensemble_init does. Its rings are left to be started or
 * restored. */
rh_status rh_trajectory_init(rh_trajectory *trajectory, const rh_ensemble_request *request, rh_stepper stepper,
                             uint64_t burn_in, rh_pool *pool, rh_error *error);

/* Gives a new trajectory the rings of a changed case, in the same way. */
rh_status rh_trajectory_add_changed(rh_trajectory *trajectory, const rh_plan *plan, rh_stepper stepper, rh_pool *pool,
                                    rh_error *error);

/* Steps to the next place where the sums are looked at: a cut, the end of a round, or sample `goal`. 0 at the goal. */
uint64_t rh_trajectory_steps_ahead(const rh_trajectory *trajectory, uint64_t goal);

/* Call it on all ranks once they have taken `steps` steps, no more than were ahead. RH_BAD_INPUT if a round of burn-in
 * shows that hardly any step is accepted. */
rh_status rh_trajectory_moved(rh_trajectory *trajectory, uint64_t steps, uint64_t goal, rh_error *error);

/* Takes up a state that a checkpoint has filled in. False if no run could have left it. */
bool rh_trajectory_resume(rh_trajectory *trajectory);

#endif
