/* What a pilot's crossings say of a leg of plan/bridge.h. */
#ifndef RH_PIMD_STATISTICS_BENNETT_H
#define RH_PIMD_STATISTICS_BENNETT_H

#include "pimd/kernel/kernel.h"

typedef struct {
    double offset;   /* that makes the two averages equal: the estimate of ln(Z_to / Z_from) */
    double overlap;  /* either average */
    double variance; /* of that estimate, from one crossing; INFINITY if too few of them overlap to tell */
} rh_leg_quality;

rh_leg_quality rh_judge_leg(const rh_crossing *crossings, size_t count);

#endif
