/* The settings that the user left to the sampler. Every rule is in the case's own scales, so units do not matter. */
#ifndef RH_PIMD_SAMPLING_CHOOSE_H
#define RH_PIMD_SAMPLING_CHOOSE_H

#include "pimd/kernel/kernel.h"

/* All that a plan depends on, and the friction. Refuses settings that do not go together. */
rh_status rh_choose_scheme(rh_pimd_settings *settings, const rh_case *c, const rh_survey *survey, rh_error *error);

/* How many beads make the bead bias small. The sampler chooses no more than 1,024 by itself. */
double rh_beads_wanted(const rh_pimd_settings *settings, const rh_case *c, const rh_survey *survey);

typedef struct {
    const rh_plan *plan;
    const rh_kernel *kernel;
    size_t threads;
    uint64_t *bead_steps; /* the pilot run adds its own */
} rh_pilot;

/* dt, by a pilot run where steps are accepted or rejected; then eta and the stride. Refuses an unstable dt. */
rh_status rh_choose_pace(rh_pimd_settings *settings, const rh_pilot *pilot, rh_error *error);

#endif
