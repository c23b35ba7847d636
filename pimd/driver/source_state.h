/* What a run needs because its V comes from a source, which may be noisy and may end the run in the middle of a step.
 *
 * A checkpoint holds no survey, and noise would give another, with other axes. So it holds the answers on which the
 * survey and the plan were built. In a run's entry, "source" has
 *
 *     "evaluations"   of this run so far
 *     "marks"         [value, noise] for each mark of an outside code
 *     "answers"       the bytes of its kept answers
 *
 * Runs that share a source have the last two in the first entry alone. */
#ifndef RH_PIMD_DRIVER_SOURCE_STATE_H
#define RH_PIMD_DRIVER_SOURCE_STATE_H

#include "common/potential/source_record.h"
#include "pimd/driver/job.h"

#include <jansson.h>

/* Gives the run all evaluations that no run has been given yet. All ranks call it alike. */
void rh_run_count_evaluations(rh_run *run);

/* rh_ensemble_advance. If the source ends the run on the way, the rings are put back and *is_undone is set. */
rh_status rh_advance_or_undo(const rh_run *run, rh_trajectory *trajectory, uint64_t steps, bool *is_undone,
                             rh_error *error);

/* Takes the entry of run `index`, and gives it back with "source" if it needs one; or NULL if memory runs out. */
json_t *rh_with_source_state(json_t *entry, const rh_job *job, size_t index);
rh_kept_answers rh_answers_to_store(const rh_job *job, size_t index);

/* Before the run is surveyed. Takes the answers from the front of *state. RH_BAD_INPUT if the outside code now gives
 * another potential. */
rh_status rh_restore_source_state(rh_run *run, const json_t *entry, const char *path, const char **state, size_t *size,
                                  rh_error *error);

#endif
