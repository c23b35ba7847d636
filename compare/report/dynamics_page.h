/* The section of a report on a study of dynamics. It fails as the builders in page.h do. */
#ifndef RH_COMPARE_REPORT_DYNAMICS_PAGE_H
#define RH_COMPARE_REPORT_DYNAMICS_PAGE_H

#include "compare/page/page.h"
#include "compare/study/study.h"

/* One table and one figure, for studies that have run; nothing if they have no such study. */
void rh_add_dynamics(rh_page *page, const rh_study_list *studies);

#endif
