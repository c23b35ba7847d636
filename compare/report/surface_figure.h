/* The figure of the diabatic surfaces and their couplings, on a cut along one coordinate through a minimum. */
#ifndef RH_COMPARE_REPORT_SURFACE_FIGURE_H
#define RH_COMPARE_REPORT_SURFACE_FIGURE_H

#include "compare/page/page.h"
#include "compare/report/case_view.h"

/* Adds nothing if the view has no range. `name` must last as long as the page. */
void rh_add_surface_figure(rh_page *page, const rh_case_view *view, const char *name);

#endif
