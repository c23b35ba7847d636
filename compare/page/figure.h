/* A figure as data, and its drawing by gnuplot. */
#ifndef RH_COMPARE_PAGE_FIGURE_H
#define RH_COMPARE_PAGE_FIGURE_H

#include "common/base/pool.h"
#include "common/base/status.h"

#include <stdio.h>

typedef enum { RH_LINE, RH_DASHED, RH_STEPS, RH_DOTS, RH_SQUARES, RH_TRIANGLES } rh_stroke;
enum { RH_INK = -1 }; /* black, for exact values; colours from 0 up come from the palette */

typedef struct {
    double x, y, error; /* a mark has a bar of y ± error */
} rh_point;

typedef struct rh_series {
    const char *label; /* NULL keeps it out of the legend */
    rh_stroke stroke;
    int colour;
    rh_point *points;
    size_t count, capacity;
    struct rh_series *next;
} rh_series;

typedef struct {
    double x;
    const char *label;
} rh_tick;

typedef struct {
    const char *name; /* of its file, without ".svg" */
    const char *caption, *x_label, *y_label;
    bool log_x, log_y;
    const rh_tick *ticks; /* along x; with none, gnuplot chooses */
    size_t tick_count;
    rh_series *series;
    const char *svg; /* once it is drawn */
} rh_figure;

/* Adds a series with the label, stroke and colour of `style`. These take and give NULL if memory has run out. */
rh_series *rh_figure_series(rh_pool *pool, rh_figure *figure, rh_series style);
void rh_series_add(rh_pool *pool, rh_series *series, rh_point point);

/* Whether any point can be shown on the figure's axes. */
bool rh_figure_has_points(const rh_figure *figure);
void rh_figure_script(FILE *stream, const rh_figure *figure);

/* Sets figure->svg, or leaves it NULL if gnuplot is not installed. RH_FAILED, with its message, if gnuplot fails. */
rh_status rh_figure_draw(rh_figure *figure, rh_pool *pool, rh_error *error);

#endif
