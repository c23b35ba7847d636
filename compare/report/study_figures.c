#include "compare/report/study_figures.h"

#include "common/formula/formula.h"
#include "compare/report/bath_figures.h"
#include "compare/report/density_figure.h"
#include "compare/report/population_figures.h"
#include "compare/report/quantity_words.h"
#include "compare/report/surface_figure.h"
#include "compare/study/bead_convergence.h"
#include "compare/study/varied_setting.h"

#include <math.h>

enum {
    MOST_NAMED_TICKS = 8,     /* more labels would run into each other */
    MOST_QUANTITIES_DRAWN = 8 /* each has up to six figures; the tables have all */
};
/* The whole run over the part of it that is not drawn, since the scatter of its first moments would set the scale.
 * These are two and four decades, and a tenth more so that the tick at the start is in view. */
static const double run_over_start_of_average = 110, run_over_start_of_mse = 1.1e4;
/* Settings that span this factor, as 4, 8 and 16 beads do, get a logarithmic axis. */
static const double least_ratio_for_log_axis = 4;

static const rh_plot_style exact_style = {.label = "exact", .stroke = RH_DASHED, .colour = RH_BLACK};
static const rh_plot_style sampled_style = {.label = "sampled", .stroke = RH_DOTS, .colour = RH_BLUE};
static const rh_plot_style paper_style = {.label = "paper", .stroke = RH_SQUARES, .colour = RH_GREY};

/* One quantity of a study, on its way to a page. */
typedef struct {
    rh_page *page;
    rh_pool *pool;
    const rh_study *study;
    size_t place; /* in the study's quantities */
    rh_quantity quantity;
    const char *name; /* printable */
} quantity_plots;

static rh_figure *new_figure(const quantity_plots *plots, const char *kind, rh_figure figure)
{
    figure.name = rh_words(plots->pool, "%s-%s", plots->study->plan->name, kind);
    if (plots->place) figure.name = rh_words(plots->pool, "%s-%zu", figure.name, plots->place + 1);
    return rh_page_add_figure(plots->page, figure);
}

static const char *with_unit(const quantity_plots *plots, const char *label)
{
    return rh_with_unit(label, plots->quantity, plots->pool);
}

static void add_point(const quantity_plots *plots, rh_data_set *set, double x, double y, double error)
{
    rh_data_set_add(plots->pool, set, (rh_plot_point){.x = x, .y = y, .error = error});
}

static void add_printed_error(const quantity_plots *plots, rh_data_set *set, double x, const rh_row_plan *row)
{
    if (row->is_printed) add_point(plots, set, x, row->printed.error, row->printed.ci95);
}

/* Of a long study, as many rows as there are colours, evenly spread. */
static size_t curve_count(const rh_study *study)
{
    return study->row_count < RH_PALETTE_SIZE ? study->row_count : RH_PALETTE_SIZE;
}

static const rh_study_row *row_of_curve(const rh_study *study, size_t curve)
{
    return &study->rows[curve ? curve * (study->row_count - 1) / (curve_count(study) - 1) : 0];
}

/* For the exact value beside a running average: one for each case. NULL if a later curve will draw it. */
static rh_data_set *new_exact_line(const quantity_plots *plots, rh_figure *figure, size_t curve)
{
    if (!rh_plan_has_one_case(plots->study->plan))
        return rh_figure_add_set(plots->pool, figure, (rh_plot_style){.stroke = RH_DASHED, .colour = (int)curve});
    return curve + 1 == curve_count(plots->study) ? rh_figure_add_set(plots->pool, figure, exact_style) : NULL;
}

/* The running average of one row, or its M.S.E. */
static void plot_history(const quantity_plots *plots, rh_figure *figure, size_t curve, bool of_mse)
{
    const rh_study_row *row = row_of_curve(plots->study, curve);
    const size_t place = rh_place_of_quantity(row->task.quantities, plots->quantity);
    if (place == row->budgets.count) return;
    const rh_running_average *running = &row->run->running;
    const double exact = row->budgets.items[place].exact.value;
    const double start = row->run->settings.time / (of_mse ? run_over_start_of_mse : run_over_start_of_average);
    const rh_plot_style style = {.label = rh_row_label(row->plan, plots->pool), .colour = (int)curve};
    rh_data_set *history = rh_figure_add_set(plots->pool, figure, style);
    rh_data_set *exact_line = of_mse ? NULL : new_exact_line(plots, figure, curve);
    for (size_t i = 0; i < running->rows; i++) {
        if (running->time[i] < start) continue;
        const size_t at = i * row->run->count + place;
        const double value = running->value[at], mse = rh_mean_squared_error(value - exact, running->ci95[at]);
        add_point(plots, history, running->time[i], of_mse ? mse : value, 0);
        add_point(plots, exact_line, running->time[i], exact, 0);
    }
}

static void add_histories(const quantity_plots *plots, bool of_mse)
{
    rh_figure style = {.x_label = "sampling time t (a.u.)", .log_x = true, .log_y = of_mse};
    style.y_label = of_mse ? "mean squared error, M.S.E. (a.u.)" : rh_quantity_axis(plots->quantity, plots->pool);
    style.caption = rh_words(plots->pool,
                             of_mse ? "Mean squared error of %s as the runs go on. Noise falls as 1/t, and bias stays."
                                    : "Running averages of %s. The exact quantum average is dashed.",
                             plots->name);
    rh_figure *figure = new_figure(plots, of_mse ? "mse" : "running", style);
    for (size_t curve = 0; curve < curve_count(plots->study); curve++)
        plot_history(plots, figure, curve, of_mse);
}

/* A figure with the varied setting along x, where row r stands at ticks[r].x. Values that are not all numbers, such as
 * ∞, are spaced evenly. NULL if memory has run out. */
static rh_figure *new_figure_against_setting(const quantity_plots *plots, const char *kind, rh_figure figure)
{
    const rh_study_plan *plan = plots->study->plan;
    rh_tick *ticks = RH_NEW(plots->pool, rh_tick, plan->row_count);
    if (!ticks) return NULL;
    bool is_numeric = true;
    rh_value_range values = rh_range_empty();
    for (size_t r = 0; r < plan->row_count; r++) {
        const rh_setting *setting = &plan->rows[r].settings.items[0];
        rh_error ignored;
        ticks[r].label = rh_words(plots->pool, "%s", rh_setting_value_shown(setting));
        is_numeric &= rh_formula_number(setting->value, "", &ticks[r].x, &ignored) == RH_OK && isfinite(ticks[r].x);
        rh_range_include(&values, ticks[r].x);
    }
    for (size_t r = 0; !is_numeric && r < plan->row_count; r++)
        ticks[r].x = (double)r;
    const bool has_plain_axis = is_numeric && plan->row_count > MOST_NAMED_TICKS;
    const char *name = rh_setting_in_words(&plan->rows[0].settings.items[0], plots->pool);
    figure.x_label = rh_words(plots->pool, "%s%s", name, has_plain_axis ? " (a.u.)" : "");
    figure.log_x = is_numeric && values.lower > 0 && values.upper >= least_ratio_for_log_axis * values.lower;
    figure.ticks = ticks;
    figure.tick_count = has_plain_axis ? 0 : plan->row_count;
    return new_figure(plots, kind, figure);
}

static void add_values(const quantity_plots *plots)
{
    const char *caption =
        rh_words(plots->pool, "Sampled %s with 95%% intervals and any bound on the bead bias, and the exact values.",
                 plots->name);
    rh_figure *figure = new_figure_against_setting(
        plots, "values", (rh_figure){.caption = caption, .y_label = rh_quantity_axis(plots->quantity, plots->pool)});
    if (!figure) return;
    const rh_plot_style ring_style = {.label = "exact for N", .stroke = RH_SQUARES, .colour = RH_VERMILION};
    rh_data_set *exact = rh_figure_add_set(plots->pool, figure, exact_style);
    rh_data_set *ring = rh_figure_add_set(plots->pool, figure, ring_style);
    rh_data_set *sampled = rh_figure_add_set(plots->pool, figure, sampled_style);
    for (size_t r = 0; r < plots->study->row_count; r++) {
        const rh_error_budget *budget = rh_row_budget(&plots->study->rows[r], plots->quantity);
        if (!budget) continue;
        const double x = figure->ticks[r].x;
        add_point(plots, exact, x, budget->exact.value, 0);
        if (budget->beads) add_point(plots, ring, x, budget->exact.value + budget->bead_bias.size, 0);
        add_point(plots, sampled, x, budget->sampled.value, budget->sampled.ci95 + rh_bias_bound(&budget->bead_bias));
    }
}

static void plot_errors(const quantity_plots *plots, rh_figure *figure, const rh_study *study, rh_plot_style style)
{
    style.label = study->rows[0].run->settings.hops == RH_HOPS_SINGLE ? "single hops" : "exact hops";
    rh_data_set *set = rh_figure_add_set(plots->pool, figure, style);
    for (size_t r = 0; r < study->row_count; r++) {
        const rh_error_budget *budget = rh_row_budget(&study->rows[r], plots->quantity);
        if (budget) add_point(plots, set, figure->ticks[r].x, fabs(rh_budget_difference(budget)), budget->sampled.ci95);
    }
}

/* This study's errors, with those of the study that it repeats and the paper's for that one. */
static void add_errors(const quantity_plots *plots)
{
    const rh_study *study = plots->study;
    const char *caption = rh_words(plots->pool, "The size of the error in %s, with 95%% intervals.", plots->name);
    rh_figure *figure = new_figure_against_setting(
        plots, "errors", (rh_figure){.caption = caption, .y_label = with_unit(plots, "error |sampled − exact|")});
    if (!figure) return;
    rh_data_set *zero =
        rh_figure_add_set(plots->pool, figure, (rh_plot_style){.stroke = RH_DASHED, .colour = RH_BLACK});
    rh_data_set *paper = rh_figure_add_set(plots->pool, figure, paper_style);
    const rh_study_plan *original = study->beside ? study->beside->plan : study->plan;
    for (size_t r = 0; r < original->row_count; r++) {
        add_point(plots, zero, figure->ticks[r].x, 0, 0);
        add_printed_error(plots, paper, figure->ticks[r].x, &original->rows[r]);
    }
    if (study->beside)
        plot_errors(plots, figure, study->beside, (rh_plot_style){.stroke = RH_TRIANGLES, .colour = RH_VERMILION});
    plot_errors(plots, figure, study, sampled_style);
}

static void add_intervals(const quantity_plots *plots)
{
    const char *caption = rh_words(plots->pool, "The half-width of the 95%% interval of %s.", plots->name);
    rh_figure *figure = new_figure_against_setting(
        plots, "intervals",
        (rh_figure){.caption = caption, .y_label = with_unit(plots, "half-width of the 95% C.I."), .log_y = true});
    if (!figure) return;
    rh_data_set *paper = rh_figure_add_set(plots->pool, figure, paper_style);
    rh_data_set *sampled = rh_figure_add_set(plots->pool, figure, sampled_style);
    for (size_t r = 0; r < plots->study->row_count; r++) {
        const rh_study_row *row = &plots->study->rows[r];
        const rh_error_budget *budget = rh_row_budget(row, plots->quantity);
        if (budget) add_point(plots, sampled, figure->ticks[r].x, budget->sampled.ci95, 0);
        if (row->plan->is_printed) add_point(plots, paper, figure->ticks[r].x, row->plan->printed.ci95, 0);
    }
}

static bool paper_varies_beads(const rh_study *study)
{
    const rh_study_row *first = &study->rows[0], *last = &study->rows[study->row_count - 1];
    return first->plan->is_printed && first->run->settings.beads != last->run->settings.beads;
}

static void add_bead_bias(const quantity_plots *plots)
{
    rh_pool *pool = plots->pool;
    const rh_study *study = plots->study;
    const rh_power_fit fit = rh_study_bead_fit(study, plots->place);
    const double order = rh_power_fit_order(&fit);
    rh_tick *ticks = RH_NEW(pool, rh_tick, study->ring_count);
    if (isnan(order) || !ticks) return;
    const bool shows_paper = paper_varies_beads(study);
    const char *caption =
        rh_words(pool, "The exact bead bias in %s of %s, and a power law fitted to it.%s", plots->name,
                 study->rows[0].task.c->name, shows_paper ? " The paper's errors have their 95% intervals." : "");
    rh_figure *figure =
        new_figure(plots, "bead-bias",
                   (rh_figure){.caption = caption,
                               .x_label = "number of beads N",
                               .y_label = with_unit(plots, "size of the bead bias"),
                               .log_x = true,
                               .log_y = true,
                               .ticks = ticks,
                               .tick_count = study->ring_count > MOST_NAMED_TICKS ? 0 : study->ring_count});
    const rh_plot_style bias_style = {.label = "exact", .stroke = RH_DOTS, .colour = RH_BLUE};
    const rh_plot_style fit_style = {
        .label = rh_words(pool, "order %.2f", order), .stroke = RH_DASHED, .colour = RH_BLUE};
    rh_data_set *biases = rh_figure_add_set(pool, figure, bias_style);
    rh_data_set *power_law = rh_figure_add_set(pool, figure, fit_style);
    for (size_t ring = 0; ring < study->ring_count; ring++) {
        const double beads = (double)study->rings[ring].beads;
        ticks[ring] = (rh_tick){.x = beads, .label = rh_words(pool, "%zu", study->rings[ring].beads)};
        add_point(plots, biases, beads, fabs(rh_study_bead_bias(study, ring, plots->place)), 0);
        add_point(plots, power_law, beads, rh_power_fit_at(&fit, beads), 0);
    }
    rh_data_set *paper = rh_figure_add_set(pool, figure, paper_style);
    for (size_t r = 0; shows_paper && r < study->row_count; r++)
        add_printed_error(plots, paper, (double)study->rows[r].run->settings.beads, study->rows[r].plan);
}

static void add_case_figures(rh_page *page, const rh_study *study)
{
    rh_pool *pool = &page->pool;
    const rh_study_plan *plan = study->plan;
    for (size_t r = 0; r < study->row_count; r++) {
        const rh_study_row *row = &study->rows[r];
        const char *remark = rh_plan_has_one_case(plan) ? "" : rh_words(pool, " at %s", rh_row_label(row->plan, pool));
        const rh_case_view view = {.task = &row->task, .exact = row->quantum.result, .run = row->run, .remark = remark};
        const char *prefix = rh_words(pool, "%s-", plan->name);
        if (r == 0 && plan->presentation.figures & RH_SHOW_SURFACES) {
            rh_add_surface_figure(page, &view, rh_words(pool, "%ssurfaces", prefix));
            rh_add_bath_figures(page, &view, prefix, "");
        }
        if (row->task.wants_density) rh_add_density_figure(page, &view, rh_words(pool, "%sdensity-%zu", prefix, r + 1));
        if (r + 1 == study->row_count && plan->presentation.figures & RH_SHOW_VALUES) {
            rh_case_view of_row = view;
            of_row.remark = rh_words(pool, " at %s", rh_row_label(row->plan, pool));
            rh_add_population_figures(page, &of_row, row->budgets, prefix, "");
        }
    }
}

void rh_add_study_figures(rh_page *page, const rh_study *study)
{
    const unsigned wanted = study->plan->presentation.figures;
    for (size_t i = 0; i < study->quantities.count && i < MOST_QUANTITIES_DRAWN; i++) {
        const rh_quantity quantity = study->quantities.items[i];
        const quantity_plots plots = {.page = page,
                                      .pool = &page->pool,
                                      .study = study,
                                      .place = i,
                                      .quantity = quantity,
                                      .name = rh_words(&page->pool, "%s", quantity.name)};
        if (wanted & RH_SHOW_VALUES) add_values(&plots);
        if (wanted & RH_SHOW_ERRORS) add_errors(&plots);
        if (wanted & RH_SHOW_RUNNING) add_histories(&plots, false);
        if (wanted & RH_SHOW_MSE) add_histories(&plots, true);
        if (wanted & RH_SHOW_INTERVALS) add_intervals(&plots);
        add_bead_bias(&plots);
    }
    add_case_figures(page, study);
}
