/* A figure as data. It borrows its texts and ticks; its data sets live in the pool that they are added with.
 * No call fails. When memory runs out they give NULL, accept it, and leave pool->failed set. */
#ifndef RH_COMPARE_PAGE_FIGURE_H
#define RH_COMPARE_PAGE_FIGURE_H

#include "common/base/list.h"

typedef enum { RH_LINE, RH_DASHED, RH_STEPS, RH_STICKS, RH_DOTS, RH_SQUARES, RH_TRIANGLES } rh_stroke;

/* A colour is a place in the palette, which starts again after its last; or black, which is for exact values. */
enum { RH_BLACK = -1, RH_BLUE = 0, RH_VERMILION = 1, RH_GREY = 6, RH_PALETTE_SIZE = 7 };

/* In pixels. */
enum { RH_FIGURE_WIDTH = 520, RH_FIGURE_HEIGHT = 400 };

typedef struct {
    const char *label; /* NULL keeps it out of the legend */
    rh_stroke stroke;
    int colour;
} rh_plot_style;

typedef struct {
    double x, y, error; /* a mark has a bar of y ± error */
} rh_plot_point;

typedef struct rh_data_set {
    rh_plot_style style;
    RH_LIST(rh_plot_point) points;
    struct rh_data_set *next;
} rh_data_set;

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
    rh_data_set *sets;
    const char *svg; /* once it is drawn */
} rh_figure;

/* Sets are drawn in the order in which they are added. */
rh_data_set *rh_figure_add_set(rh_pool *pool, rh_figure *figure, rh_plot_style style);
void rh_data_set_add(rh_pool *pool, rh_data_set *set, rh_plot_point point);

/* Whether the figure's axes have a place for a point, for any point of a set, and for any point at all. */
bool rh_figure_shows_point(const rh_figure *figure, rh_plot_point point);
bool rh_figure_shows_set(const rh_figure *figure, const rh_data_set *set);
bool rh_figure_has_points(const rh_figure *figure);

#endif
