/* The one place that calls the sampler.
 *
 * A checkpoint folder holds run-001.checkpoint, run-002.checkpoint and so on, in the order of these calls, and each
 * file opens only for the seed, the settings and the quantities that made it. So the order, seeds and settings of the
 * runs that a command makes are a stored format: change them, and the folders of earlier releases no longer open. */
#ifndef RH_COMPARE_SOLVERS_CALL_SAMPLER_H
#define RH_COMPARE_SOLVERS_CALL_SAMPLER_H

#include "compare/solvers/call_exact.h"

/* The result belongs to `solvers`. One that is marked unreliable is no error; otherwise this fails as the sampler does.
 * A run that fails still takes its number. One that is stopped may leave the solvers a `stopped_run`. */
rh_status rh_sample_task(rh_solvers *solvers, const rh_solver_task *task, const rh_pimd_settings *settings,
                         const rh_pimd_result **run, rh_error *error);

/* Release 0.1.0 knew no least spread and no tree, and never added beads, so it made other runs. Tells whether the
 * checkpoint folder has such runs next; if it has none, marks it, so that the runs that follow are not taken for them
 * later. */
rh_status rh_next_runs_are_released(rh_solvers *solvers, bool *are_released, rh_error *error);

/* The seed of run number `index`, from 0, in a command that was given `seed`. */
uint64_t rh_seed_of_run(uint64_t seed, size_t index);

/* Whether the user means a run to be for a certain number of beads, and not for their limit. */
bool rh_asks_for_a_ring(const rh_pimd_settings *settings);

/* Settles what the user has left open, so that the run gives what the exact solver has: the ring of the case's own
 * coordinates where that is known, and else the limit of infinitely many beads. */
void rh_suit_run_to(rh_exact_solution quantum, rh_solver_task *task, rh_pimd_settings *settings);

/* Whether the exact solver may know the ring that a run's values are for. */
bool rh_has_exact_ring(rh_exact_solution quantum, const rh_pimd_result *run);

#endif
