/* A ring's function of imaginary time on one grid, as common/correlation/correlation_request.h defines it. */
#ifndef RH_REFERENCE_CORRELATION_RING_CURVE_H
#define RH_REFERENCE_CORRELATION_RING_CURVE_H

#include "reference/correlation/grid_states.h"

/* The known states must be those that count at twice the temperature, and `populated` must count them so. */
rh_ref_cost rh_ref_ring_curve_cost(const rh_ref_grid_states *states);

/* Sets the value at each of the task's times to that at the nearest bead. Fails only for memory, or on a stop. */
rh_status rh_ref_ring_curve(const rh_ref_grid_states *states, double complex *values, rh_error *error);

#endif
