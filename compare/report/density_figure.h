/* The figure of the density on each diabatic surface: sampled, exact, or both. */
#ifndef RH_COMPARE_REPORT_DENSITY_FIGURE_H
#define RH_COMPARE_REPORT_DENSITY_FIGURE_H

#include "compare/page/page.h"
#include "compare/report/case_view.h"

/* Adds nothing if neither solver gave a density. `name` must last as long as the page. */
void rh_add_density_figure(rh_page *page, const rh_case_view *view, const char *name);

#endif
