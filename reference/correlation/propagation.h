/* The transitions from a state to all others, known or not, by a Chebyshev series of H. */
#ifndef RH_REFERENCE_CORRELATION_PROPAGATION_H
#define RH_REFERENCE_CORRELATION_PROPAGATION_H

#include "reference/correlation/grid_states.h"

typedef struct {
    size_t state;
    double precision; /* the share of its transitions' weight that may be in error */
} rh_ref_initial_state;

/* In ascending order. */
typedef struct {
    const rh_ref_initial_state *items;
    size_t count;
} rh_ref_state_list;

/* No eigenvalue is lower. */
double rh_ref_spectrum_bottom(const rh_ref_grid_states *states);

rh_ref_cost rh_ref_propagation_cost(const rh_ref_grid_states *states, rh_ref_state_list initial);

/* Adds their transitions to the list. Fails only for memory, or on a stop. */
rh_status rh_ref_propagate(const rh_ref_grid_states *states, rh_ref_state_list initial, rh_ref_transitions *list,
                           rh_error *error);

#endif
