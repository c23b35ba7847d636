/* Turns a figure into a gnuplot script that prints it as SVG. No text of the figure can become a command. */
#ifndef RH_COMPARE_PAGE_GNUPLOT_SCRIPT_H
#define RH_COMPARE_PAGE_GNUPLOT_SCRIPT_H

#include "compare/page/figure.h"

#include <stdio.h>

/* The figure must have points. The caller tests the stream for errors. */
void rh_write_gnuplot_script(FILE *stream, const rh_figure *figure);

#endif
