/* The transitions on one grid. Those from a state go to the known states if that misses little, and otherwise the state
 * is propagated. */
#ifndef RH_REFERENCE_CORRELATION_GRID_TRANSITIONS_H
#define RH_REFERENCE_CORRELATION_GRID_TRANSITIONS_H

#include "reference/correlation/pairs.h"
#include "reference/correlation/propagation.h"

typedef struct {
    rh_ref_pairs pairs;
    rh_ref_state_list propagated;
    double negligible; /* the weight that may be left out as too small */
    double missed;     /* that, and the weight that the pairs cannot place */
    rh_ref_cost cost;  /* of propagating */
} rh_ref_transition_plan;

/* A plan that misses at most the weight `allowed`. It lives in `pool`. False if memory runs out. */
bool rh_ref_plan_transitions(const rh_ref_grid_states *states, double allowed, rh_ref_transition_plan *plan,
                             rh_pool *pool);

/* Fails only for memory, or on a stop. */
rh_status rh_ref_add_transitions(const rh_ref_grid_states *states, const rh_ref_transition_plan *plan,
                                 rh_ref_transitions *list, rh_error *error);

#endif
