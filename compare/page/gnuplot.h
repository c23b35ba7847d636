/* Draws a figure by running gnuplot, without a shell. */
#ifndef RH_COMPARE_PAGE_GNUPLOT_H
#define RH_COMPARE_PAGE_GNUPLOT_H

#include "common/base/context.h"
#include "common/base/status.h"
#include "compare/page/figure.h"

typedef enum { RH_DRAWN, RH_NOT_DRAWN, RH_CANNOT_DRAW /* nor any other figure */ } rh_drawing;

/* Sets figure->svg, which lives in `pool`, or leaves it NULL and says why. The figure must have points. It ends gnuplot
 * if that hangs, or if the context is stopped. */
rh_drawing rh_figure_draw(rh_figure *figure, const rh_context *context, rh_pool *pool, rh_error *error);

#endif
