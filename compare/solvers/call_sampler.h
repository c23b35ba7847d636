/* The one place that calls the sampler.
 *
 * A checkpoint folder holds run-001.checkpoint, run-002.checkpoint and so on, in the order of these calls, and each
 * file opens only for the seed, the settings and the quantities that made it. So the order, seeds and settings of the
 * runs that a command makes are a stored format: change them, and the folders of earlier releases no longer open. */
#ifndef RH_COMPARE_SOLVERS_CALL_SAMPLER_H
#define RH_COMPARE_SOLVERS_CALL_SAMPLER_H

#include "compare/solvers/solvers.h"
#include "compare/solvers/task.h"

/* The result belongs to `solvers`. One that is marked unreliable is no error; otherwise this fails as the sampler does.
 * A run that fails still takes its number. One that is stopped may leave the solvers a `stopped_run`. */
rh_status rh_sample_task(rh_solvers *solvers, const rh_solver_task *task, const rh_pimd_settings *settings,
                         const rh_pimd_result **run, rh_error *error);

/* Release 0.1.0 knew no least spread, so where that counts it made other runs. Tells whether the checkpoint folder has
 * such runs next; if it has none, marks it, so that the runs that follow are not taken for them later. */
rh_status rh_next_runs_are_released(rh_solvers *solvers, bool *are_released, rh_error *error);

/* The seed of run number `index`, from 0, in a command that was given `seed`. */
uint64_t rh_seed_of_run(uint64_t seed, size_t index);

/* Whether the exact solver knows the ring that a run's values are for. It knows none with fields. */
bool rh_has_exact_ring(const rh_case *c, const rh_pimd_result *run);

#endif
