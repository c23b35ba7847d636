/* Where the states that A and B make go. The grid must hold those as well as the thermal ones. */
#ifndef RH_REFERENCE_CORRELATION_PACKETS_H
#define RH_REFERENCE_CORRELATION_PACKETS_H

#include "reference/correlation/grid_states.h"
#include "reference/tails/occupancy.h"

/* Adds them to the occupancy, with a weight of about 1 for each operator. `are_known` says whether they lie within the
 * span of the known states. Fails only for memory, or on a stop. */
rh_status rh_ref_follow_packets(const rh_ref_grid_states *states, bool are_known, const rh_ref_occupancy *occupancy,
                                rh_error *error);

/* The weight of the packets, as they are made, on levels that the operator has had to bring down. */
double rh_ref_remote_weight(const rh_ref_grid_states *states);

#endif
