#include "compare/report/population_figures.h"

/* In levels. The two marks of a level stand this far to each side of it, so that their bars can be told apart. */
static const double mark_offset = 0.09;
enum { MOST_LEVELS_NAMED = 12 }; /* past this, gnuplot's own ticks fall on whole numbers */

typedef struct {
    rh_page *page;
    const rh_case_view *view;
    rh_budget_list budgets;
} population_plot;

static rh_figure *new_figure(const population_plot *plot, rh_figure figure)
{
    rh_pool *pool = &plot->page->pool;
    const size_t levels = plot->view->task->c->levels;
    rh_tick *ticks = levels <= MOST_LEVELS_NAMED ? RH_NEW(pool, rh_tick, levels) : NULL;
    for (; ticks && figure.tick_count < levels; figure.tick_count++)
        ticks[figure.tick_count] =
            (rh_tick){.x = (double)figure.tick_count, .label = rh_words(pool, "%zu", figure.tick_count)};
    figure.ticks = ticks;
    figure.x_label = "diabatic level i";
    return rh_page_add_figure(plot->page, figure);
}

/* A difference is from the exact value for the same ring, so both marks of a level stand for one number. */
static void plot_populations(const population_plot *plot, rh_figure *figure, bool as_differences)
{
    rh_pool *pool = &plot->page->pool;
    const rh_plot_style exact_style = {.label = "exact", .stroke = RH_SQUARES, .colour = RH_BLACK};
    const rh_plot_style judged_style = {
        .label = plot->view->run ? "sampled" : "given", .stroke = RH_DOTS, .colour = RH_BLUE};
    rh_data_set *exact = rh_figure_add_set(pool, figure, exact_style),
                *judged = rh_figure_add_set(pool, figure, judged_style);
    for (size_t i = 0; i < plot->budgets.count; i++) {
        const rh_error_budget *budget = &plot->budgets.items[i];
        if (budget->quantity.kind != RH_POPULATION) continue;
        const double level = (double)budget->quantity.index;
        const rh_plot_point of_exact = {
            .x = level - mark_offset, .y = as_differences ? 0 : budget->exact.value, .error = budget->exact.error};
        const rh_plot_point of_judged = {.x = level + mark_offset,
                                         .y = as_differences ? rh_budget_difference(budget) - budget->bead_bias.size
                                                             : budget->sampled.value,
                                         .error = budget->sampled.ci95 + rh_bias_bound(&budget->bead_bias)};
        rh_data_set_add(pool, exact, of_exact);
        rh_data_set_add(pool, judged, of_judged);
    }
}

void rh_add_population_figures(rh_page *page, const rh_case_view *view, rh_budget_list budgets, const char *prefix,
                               const char *suffix)
{
    rh_pool *pool = &page->pool;
    size_t count = 0;
    for (size_t i = 0; i < budgets.count; i++)
        count += budgets.items[i].quantity.kind == RH_POPULATION;
    if (!count) return;
    const population_plot plot = {.page = page, .view = view, .budgets = budgets};
    const char *subject = rh_words(pool, "The populations of %s%s", view->task->c->name, view->remark);
    const char *bars = "Bars are the exact solver's error, and the 95% interval with any bound on the bead bias.";
    const rh_figure values = {.name = rh_words(pool, "%spopulations%s", prefix, suffix),
                              .caption = rh_words(pool, "%s. %s", subject, bars),
                              .y_label = "population P(i)"};
    plot_populations(&plot, new_figure(&plot, values), false);
    if (!view->exact) return;
    const rh_figure differences = {
        .name = rh_words(pool, "%spopulation-differences%s", prefix, suffix),
        .caption = rh_words(pool, "%s, less the exact values and any known bead bias. %s", subject, bars),
        .y_label = "difference in population ΔP(i)"};
    plot_populations(&plot, new_figure(&plot, differences), true);
}
