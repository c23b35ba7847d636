/* What a run with a tolerance should do next. */
#ifndef RH_PIMD_DRIVER_TOLERANCE_H
#define RH_PIMD_DRIVER_TOLERANCE_H

#include "pimd/driver/run.h"

typedef enum { RH_GO_ON, RH_FINISH, RH_START_OVER } rh_course;

typedef struct {
    rh_course course;
    double expected_samples;   /* to go on: about how many it will take in all */
    bool is_early;             /* too early to tell that, or whether these beads will do */
    rh_pimd_settings settings; /* to start over with */
} rh_decision;

/* For a freshly assessed run. On RH_FINISH, a value that has missed its tolerance has the cause as its concern. */
rh_decision rh_tolerance_decide(rh_run *run, bool is_out_of_time);

#endif
