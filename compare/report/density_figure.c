#include "compare/report/density_figure.h"

/* More than the figure has pixels across. A finer grid is thinned, to keep the file small. */
enum { MOST_CURVE_POINTS = 640 };

typedef struct {
    rh_pool *pool;
    rh_figure *figure;
    rh_value_range range;
} density_plot;

static void plot_profile(const density_plot *plot, const rh_density_profile *profile, size_t level, rh_plot_style style)
{
    rh_data_set *set = rh_figure_add_set(plot->pool, plot->figure, style);
    const size_t stride = 1 + profile->points / MOST_CURVE_POINTS;
    for (size_t i = 0; i < profile->points; i += stride) {
        const rh_plot_point point = {.x = rh_profile_position(profile, i), .y = rh_profile_density(profile, level, i)};
        if (point.x >= plot->range.lower && point.x <= plot->range.upper) rh_data_set_add(plot->pool, set, point);
    }
}

static rh_plot_style style_of_level(rh_pool *pool, size_t level, rh_stroke stroke)
{
    return (rh_plot_style){.label = rh_words(pool, "level %zu", level), .stroke = stroke, .colour = (int)level};
}

static void plot_sums(const density_plot *plot, const rh_density_profile *sampled, const rh_density_profile *exact)
{
    const rh_plot_style steps = {.label = "sampled", .stroke = RH_STEPS, .colour = RH_BLUE};
    const rh_plot_style dashes = {.label = "exact", .stroke = RH_DASHED, .colour = RH_BLACK};
    if (sampled->points) plot_profile(plot, sampled, RH_ALL_LEVELS, steps);
    if (exact->points) plot_profile(plot, exact, RH_ALL_LEVELS, dashes);
}

/* The colours go to the sampled densities if there are any. */
static void plot_levels(const density_plot *plot, const rh_density_profile *sampled, const rh_density_profile *exact)
{
    for (size_t level = 0; sampled->points && level < sampled->levels; level++)
        plot_profile(plot, sampled, level, style_of_level(plot->pool, level, RH_STEPS));
    for (size_t level = 0; exact->points && level < exact->levels; level++) {
        const rh_plot_style dashes = {.label = level == 0 ? "exact" : NULL, .stroke = RH_DASHED, .colour = RH_BLACK};
        plot_profile(plot, exact, level, sampled->points ? dashes : style_of_level(plot->pool, level, RH_LINE));
    }
}

void rh_add_density_figure(rh_page *page, const rh_case_view *view, const char *name)
{
    rh_pool *pool = &page->pool;
    const rh_case *c = view->task->c;
    const rh_density_profile sampled = rh_sampled_profile(view), exact = rh_exact_profile(view);
    if (!sampled.points && !exact.points) return;
    /* The exact densities are diabatic, so an adiabatic histogram can be compared only in its sum. */
    const bool is_adiabatic = sampled.points && view->run->histogram.is_adiabatic;
    const bool is_summed = c->levels == 1 || c->levels > RH_MOST_LEVELS_DRAWN || is_adiabatic;
    const char *on_steps = "", *on_curves = exact.points ? " Smooth curves are the exact quantum density." : "";
    if (sampled.points)
        on_steps = rh_words(pool, " Steps are sampled at N = %zu and Δt = %s.", view->run->settings.beads,
                            rh_words_setting(pool, view->run->settings.dt));
    const rh_figure figure = {.name = name,
                              .caption = rh_words(pool, "The %s of %s%s.%s%s",
                                                  is_summed ? "whole density" : "density on each surface", c->name,
                                                  view->remark, on_steps, on_curves),
                              .x_label = rh_view_label(view, pool),
                              .y_label = "probability density ρ (a.u.)"};
    const density_plot plot = {.pool = pool, .figure = rh_page_add_figure(page, figure), .range = rh_view_range(view)};
    if (is_summed)
        plot_sums(&plot, &sampled, &exact);
    else
        plot_levels(&plot, &sampled, &exact);
}
