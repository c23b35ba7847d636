/* The thermal state of a spectrum of number states, on the points of Gauss and Hermite's rule along each mode. */
#ifndef RH_REFERENCE_QUANTA_NUMBER_ENSEMBLE_H
#define RH_REFERENCE_QUANTA_NUMBER_ENSEMBLE_H

#include "reference/quanta/number_states.h"
#include "reference/thermal/ensemble.h"

typedef struct {
    rh_ref_ensemble ensemble;
    size_t state_count; /* that are in its density */
    double left_out;    /* the weight of the rest */
    /* For each mode, the weight of the upper half of its quanta. */
    double upper_weights[RH_REF_AXES];
} rh_ref_number_ensemble;

/* States that weigh less than `least_weight` are left out. It lives in `pool`. Fails for memory, or a stop. */
rh_status rh_ref_number_ensemble_make(const rh_ref_number_spectrum *spectrum, double beta, double least_weight,
                                      rh_ref_number_ensemble *made, rh_pool *pool, rh_error *error);

#endif
