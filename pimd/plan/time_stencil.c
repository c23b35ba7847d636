#include "pimd/plan/time_stencil.h"

#include <math.h>

static const double typing_slack = 1e-6; /* of beta: a time that was typed with seven digits is meant exactly */

rh_time_stencil rh_time_stencil_at(double share, size_t beads)
{
    const double place = share * (double)beads;
    if (fabs(place - round(place)) <= typing_slack * (double)beads)
        return (rh_time_stencil){.first = (size_t)round(place), .count = 1, .weights = {1}};
    const size_t count = beads < RH_STENCIL_NODES ? beads + 1 : RH_STENCIL_NODES;
    const double first = fmin(fmax(round(place - (double)(count - 1) / 2), 0), (double)(beads + 1 - count));
    rh_time_stencil stencil = {.first = (size_t)first, .count = count};
    for (size_t i = 0; i < count; i++) {
        stencil.weights[i] = 1;
        for (size_t j = 0; j < count; j++)
            if (j != i) stencil.weights[i] *= (place - first - (double)j) / ((double)i - (double)j);
    }
    return stencil;
}

bool rh_times_are_on_beads(rh_times times, double beta, size_t beads)
{
    for (size_t i = 0; i < times.count; i++)
        if (rh_time_stencil_at(times.items[i] / beta, beads).count > 1) return false;
    return true;
}
