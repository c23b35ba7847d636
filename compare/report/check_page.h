/* Checks as a page: for each case its budgets, advice, settings and figures. */
#ifndef RH_COMPARE_REPORT_CHECK_PAGE_H
#define RH_COMPARE_REPORT_CHECK_PAGE_H

#include "compare/check/check_list.h"
#include "compare/page/page.h"

/* Fills an empty page from checks that have been run, and fails as the builders in page.h do. */
void rh_checks_describe(const rh_check_list *checks, const rh_solvers *solvers, rh_page *page);

#endif
