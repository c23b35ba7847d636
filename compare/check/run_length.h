/* How long the runs of a check are when the user gives no time, and how many beads those have that extrapolate. Times
 * are summed over the replicas.
 *
 * These rules set the runs of a check, so stored checkpoint folders depend on them: see solvers/call_sampler.h. */
#ifndef RH_COMPARE_CHECK_RUN_LENGTH_H
#define RH_COMPARE_CHECK_RUN_LENGTH_H

#include "compare/check/check.h"

/* For the first run, from the settings that the sampler chose in a pilot run. */
double rh_first_run_time(const rh_pimd_settings *pilot);
/* The same with a function of real time. */
double rh_first_dynamics_time(const rh_pimd_settings *pilot);

/* For a run to replace the main one, which has been judged and was number `runs_made` from 1.
 * 0 if that one will do, or if no length within reach would help. */
double rh_longer_run_time(const rh_check *check, size_t runs_made);

/* Whether it is the bound on its bead bias that keeps a judged budget from a pass. */
bool rh_ring_is_too_coarse(const rh_error_budget *budget);

/* The beads of a run to replace the main one. 0 if that has enough, if they are the user's, or if more cost too much.
 */
size_t rh_finer_ring(const rh_check *check);

/* For the repeat of a main run that has failed. A bound is only an estimate, so an extrapolation gets more beads. */
size_t rh_repeated_run_beads(const rh_check *check);
double rh_repeated_run_time(const rh_check *check);

#endif
