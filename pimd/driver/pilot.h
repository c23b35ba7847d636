/* What the short runs that tune a plan have in common. Every rank runs the same one, as it is too short to share. */
#ifndef RH_PIMD_DRIVER_PILOT_H
#define RH_PIMD_DRIVER_PILOT_H

#include "pimd/sampling/ensemble.h"

enum { RH_PILOT_REPLICAS = 16 };

typedef struct {
    const rh_plan *plan;
    const rh_kernel *kernel;
    size_t threads;
    const rh_context *context; /* is told at once if even the shortest run will be long; may be NULL */
    uint64_t *bead_steps;      /* the pilot run adds its own */
    bool *is_rough;            /* it sets this if its last steps show that the potential is */
} rh_pilot;

/* Its rings, which live in `pool` and are left to be started. Fails as rh_ensemble_init does. */
rh_status rh_pilot_rings(const rh_pilot *pilot, rh_ensemble *ensemble, rh_pool *pool, rh_error *error);

#endif
