/* Tunes a plan's bridge: it tries anchors, numbers of stages and routes on a few warm rings, and keeps those that need
 * the least work for a given error. No choice can bias a result. */
#ifndef RH_PIMD_DRIVER_BRIDGE_PILOT_H
#define RH_PIMD_DRIVER_BRIDGE_PILOT_H

#include "pimd/kernel/kernel.h"

/* The settings have their step and their stride. */
typedef struct {
    rh_plan *plan;
    const rh_pimd_settings *settings;
} rh_bridge_end;

typedef struct {
    rh_bridge_end own, changed; /* the second is zeroed without a ratio */
    const double *signs;        /* as in rh_ratio_leg; NULL if there is no direct route */
    const rh_kernel *kernel;
    size_t threads;
} rh_bridge_pilot;

/* It depends on its arguments alone, so a run that goes on from a checkpoint gets the bridge that it had. Every rank
 * runs it alike. It fails as an ensemble does. */
rh_status rh_tune_bridge(const rh_bridge_pilot *pilot, rh_error *error);

#endif
