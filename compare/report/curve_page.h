/* A check's correlation function on its page. These fail as the builders in page.h do. */
#ifndef RH_COMPARE_REPORT_CURVE_PAGE_H
#define RH_COMPARE_REPORT_CURVE_PAGE_H

#include "compare/check/check.h"
#include "compare/page/page.h"

/* A table of some of its times, and what the comparison shows. */
void rh_add_curve(rh_page *page, const rh_check *check);

/* Both curves, and their difference. `suffix` ends the names of the files. */
void rh_add_curve_figures(rh_page *page, const rh_check *check, const char *suffix);

/* The real or the imaginary part of the judged curve, or of the exact one, as a set of `figure`. */
typedef struct {
    bool is_exact, is_imaginary;
} rh_curve_part;
void rh_plot_curve(rh_pool *pool, rh_figure *figure, const rh_check *check, rh_curve_part part, rh_plot_style style);

#endif
