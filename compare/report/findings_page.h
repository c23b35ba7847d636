/* Puts into words where the runs differ from the paper. */
#ifndef RH_COMPARE_REPORT_FINDINGS_PAGE_H
#define RH_COMPARE_REPORT_FINDINGS_PAGE_H

#include "compare/page/page.h"
#include "compare/study/study.h"

/* For studies that come from a file: a heading, the findings, and the file's notes. Fails as the builders in page.h. */
void rh_add_findings(rh_page *page, const rh_study_list *studies);

#endif
