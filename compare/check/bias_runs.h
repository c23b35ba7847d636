/* Estimates the biases that are not known exactly, from runs with another time step or another number of beads.
 *
 * These rules set the runs of a check, so stored checkpoint folders depend on them: see solvers/call_sampler.h. */
#ifndef RH_COMPARE_CHECK_BIAS_RUNS_H
#define RH_COMPARE_CHECK_BIAS_RUNS_H

#include "compare/check/check.h"

/* For a check whose main run has been judged. Replaces its bias runs, and judges it again after each.
 * A run that the sampler refuses is passed over, and may leave a bias unknown; its other failures are passed on. */
rh_status rh_check_estimate_biases(rh_check *check, rh_solvers *solvers, rh_error *error);

#endif
