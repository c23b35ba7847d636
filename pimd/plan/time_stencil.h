/* A ring of N beads has a function of imaginary time at N + 1 nodes, k beta / N. Between them it is interpolated by a
 * polynomial of degree five. That error falls much faster than the bead bias, and coarser rings show the two together.
 */
#ifndef RH_PIMD_PLAN_TIME_STENCIL_H
#define RH_PIMD_PLAN_TIME_STENCIL_H

#include "common/correlation/correlation_request.h"

enum { RH_STENCIL_NODES = 6 };

/* The value at one time is the sum of weights[i] times that at node first + i. */
typedef struct {
    size_t first, count;
    double weights[RH_STENCIL_NODES];
} rh_time_stencil;

/* `share` is the time over beta. On a node, the stencil has that one alone. */
rh_time_stencil rh_time_stencil_at(double share, size_t beads);

bool rh_times_are_on_beads(rh_times times, double beta, size_t beads);

#endif
