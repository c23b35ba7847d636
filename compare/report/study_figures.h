/* The figures of a study. */
#ifndef RH_COMPARE_REPORT_STUDY_FIGURES_H
#define RH_COMPARE_REPORT_STUDY_FIGURES_H

#include "compare/page/page.h"
#include "compare/study/study.h"

/* Those that its plan asks for, and its exact bead bias if that is known. Fails as the builders in page.h do. */
void rh_add_study_figures(rh_page *page, const rh_study *study);

#endif
