/* The plan of a study, from --vary KEY=a,b,c. */
#ifndef RH_COMPARE_STUDY_VARY_FLAGS_H
#define RH_COMPARE_STUDY_VARY_FLAGS_H

#include "compare/study/study_plan.h"

/* Fills in all but the path, `observe` and `coordinate`, which it leaves as they are. Several keys move together, one
 * row for each place in their lists. RH_BAD_INPUT if there is no key, or one twice, or the lists differ in length. */
rh_status rh_plan_from_vary_flags(rh_study_plan *plan, const rh_text_list *flags, rh_pool *pool, rh_error *error);

#endif
