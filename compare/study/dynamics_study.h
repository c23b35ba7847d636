/* A study of dynamics: for each row of its plan, a check of the Kubo function. */
#ifndef RH_COMPARE_STUDY_DYNAMICS_STUDY_H
#define RH_COMPARE_STUDY_DYNAMICS_STUDY_H

#include "compare/study/study.h"

/* Fills in studies->dynamics, if the plans have such a study, and runs nothing. RH_BAD_INPUT for a slip in it. */
rh_status rh_dynamics_prepare(rh_study_list *studies, const rh_study_inputs *inputs, rh_solvers *solvers,
                              rh_error *error);

/* `false_alarm` is for each row. RH_OK whatever the verdicts; otherwise it fails as a solver does. */
rh_status rh_dynamics_run(rh_check_list *dynamics, rh_solvers *solvers, double false_alarm, rh_error *error);

#endif
