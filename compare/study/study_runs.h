/* Makes the runs of studies, one for each row, and judges each against the exact value for its number of beads.
 *
 * Stored checkpoint folders depend on the order, seeds and settings of these runs: see solvers/call_sampler.h. */
#ifndef RH_COMPARE_STUDY_STUDY_RUNS_H
#define RH_COMPARE_STUDY_STUDY_RUNS_H

#include "compare/study/study.h"

/* Fills in the outcome of prepared studies. `false_alarm` is for all of them together. RH_OK whatever the verdicts;
 * otherwise it fails as a solver does, and only rh_studies_so_far may use the outcome. */
rh_status rh_studies_run(rh_study_list *studies, rh_solvers *solvers, double false_alarm, rh_error *error);

#endif
