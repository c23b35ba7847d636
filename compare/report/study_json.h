/* Studies as JSON. */
#ifndef RH_COMPARE_REPORT_STUDY_JSON_H
#define RH_COMPARE_REPORT_STUDY_JSON_H

#include "compare/study/study.h"

/* The caller owns it. NULL if memory runs out. */
json_t *rh_studies_json(const rh_study_list *studies);

#endif
