/* The figures of a case's baths. */
#ifndef RH_COMPARE_REPORT_BATH_FIGURES_H
#define RH_COMPARE_REPORT_BATH_FIGURES_H

#include "compare/page/page.h"
#include "compare/report/case_view.h"

/* One for the continuous spectral densities and one for the lists of modes, where the case has such. Their names stand
 * between `prefix` and `suffix`. */
void rh_add_bath_figures(rh_page *page, const rh_case_view *view, const char *prefix, const char *suffix);

#endif
