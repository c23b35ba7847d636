/* A check's correlation function on its page. These fail as the builders in page.h do. */
#ifndef RH_COMPARE_REPORT_CURVE_PAGE_H
#define RH_COMPARE_REPORT_CURVE_PAGE_H

#include "compare/check/check.h"
#include "compare/page/page.h"

/* A table of some of its times, and what the comparison shows. */
void rh_add_curve(rh_page *page, const rh_check *check);

/* Both curves, and their difference. `suffix` ends the names of the files. */
void rh_add_curve_figures(rh_page *page, const rh_check *check, const char *suffix);

/* Each adds the real part of one of the two to `figure`. */
void rh_plot_exact_curve(rh_pool *pool, rh_figure *figure, const rh_check *check, rh_plot_style style);
void rh_plot_judged_curve(rh_pool *pool, rh_figure *figure, const rh_check *check, rh_plot_style style);

#endif
