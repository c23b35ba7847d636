/* The tables of a study, in the paper's layout: a column for each run, and a line for each measure of it. */
#ifndef RH_COMPARE_REPORT_STUDY_TABLES_H
#define RH_COMPARE_REPORT_STUDY_TABLES_H

#include "compare/page/page.h"
#include "compare/study/study.h"

/* For each quantity its runs, and its exact bead bias if that is known. Fails as the builders in page.h do. */
void rh_add_study_tables(rh_page *page, const rh_study *study);

#endif
