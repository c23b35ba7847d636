/* Reads the plans of studies from a file such as cases/studies/lu-zhou-2017.json. docs/paper.md has its keys. */
#ifndef RH_COMPARE_PAPER_STUDIES_FILE_H
#define RH_COMPARE_PAPER_STUDIES_FILE_H

#include "compare/study/study_plan.h"

/* A study may have a quick form, and a brief one that changes that further. */
typedef enum { RH_FULL_STUDIES, RH_QUICK_STUDIES, RH_BRIEF_STUDIES } rh_study_length;

/* Each study takes the shortest form that it has, down to `length`. The plans live in `pool`. RH_BAD_INPUT, naming the
 * file and the study, for anything that is not understood; the cases and the values of the settings are not read yet.
 */
rh_status rh_read_study_plans(rh_study_plan_list *plans, const char *path, rh_study_length length, rh_pool *pool,
                              rh_error *error);

#endif
