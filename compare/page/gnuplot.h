/* Draws a figure by running gnuplot, without a shell. */
#ifndef RH_COMPARE_PAGE_GNUPLOT_H
#define RH_COMPARE_PAGE_GNUPLOT_H

#include "common/base/status.h"
#include "compare/page/figure.h"

/* Sets figure->svg, which lives in `pool`, or leaves it NULL if gnuplot is not installed. The figure must have points.
 * RH_FAILED, with gnuplot's message, if gnuplot fails. */
rh_status rh_figure_draw(rh_figure *figure, rh_pool *pool, rh_error *error);

#endif
