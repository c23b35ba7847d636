/* Studies as a page: for each its tables, what keeps a result from passing, its figures and its settings. */
#ifndef RH_COMPARE_REPORT_STUDY_PAGE_H
#define RH_COMPARE_REPORT_STUDY_PAGE_H

#include "compare/page/page.h"
#include "compare/study/study.h"

/* Fills an empty page from studies that have been run, and fails as the builders in page.h do. */
void rh_studies_describe(const rh_study_list *studies, const rh_solvers *solvers, rh_page *page);

#endif
