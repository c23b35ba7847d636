#include "compare/page/figure.h"

#include <math.h>

rh_data_set *rh_figure_add_set(rh_pool *pool, rh_figure *figure, rh_plot_style style)
{
    rh_data_set *set = figure ? RH_NEW(pool, rh_data_set, 1) : NULL;
    if (!set) return NULL;
    set->style = style;
    rh_data_set **end = &figure->sets;
    while (*end)
        end = &(*end)->next;
    *end = set;
    return set;
}

void rh_data_set_add(rh_pool *pool, rh_data_set *set, rh_plot_point point)
{
    if (set && !RH_APPEND(pool, &set->points, point)) pool->failed = true;
}

bool rh_figure_shows_point(const rh_figure *figure, rh_plot_point point)
{
    return isfinite(point.x) && isfinite(point.y) && (!figure->log_x || point.x > 0) && (!figure->log_y || point.y > 0);
}

bool rh_figure_shows_set(const rh_figure *figure, const rh_data_set *set)
{
    for (size_t i = 0; i < set->points.count; i++)
        if (rh_figure_shows_point(figure, set->points.items[i])) return true;
    return false;
}

bool rh_figure_has_points(const rh_figure *figure)
{
    for (const rh_data_set *set = figure->sets; set; set = set->next)
        if (rh_figure_shows_set(figure, set)) return true;
    return false;
}
