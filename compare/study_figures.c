/* The figures of a study. */
#include "common/formula/formula.h"
#include "compare/describe.h"
#include "compare/study.h"

#include <math.h>

enum { MOST_CURVES = 7, MOST_TICKS = 8, MOST_QUANTITIES = 8 };

/* One quantity of a study, on a page. */
typedef struct {
    rh_page *page;
    const rh_study *study;
    size_t quantity;
    const char *name; /* of the quantity */
} subject;

static rh_figure *new_figure(const subject *s, const char *kind, rh_figure figure)
{
    rh_pool *pool = &s->page->pool;
    figure.name = rh_words(pool, "%s-%s", s->study->name, kind);
    if (s->quantity) figure.name = rh_words(pool, "%s-%zu", figure.name, s->quantity + 1);
    return rh_page_figure(s->page, figure);
}

static rh_series *new_series(const subject *s, rh_figure *figure, const char *label, rh_stroke stroke, int colour)
{
    return rh_figure_series(&s->page->pool, figure, (rh_series){.label = label, .stroke = stroke, .colour = colour});
}

static void add(const subject *s, rh_series *series, double x, double y, double error)
{
    rh_series_add(&s->page->pool, series, (rh_point){x, y, error});
}

/* Of a long study, as many rows as there are colours, evenly spread. */
static size_t curve_count(const rh_study *study)
{
    return study->row_count < MOST_CURVES ? study->row_count : MOST_CURVES;
}

static const rh_study_row *curve_row(const rh_study *study, size_t curve)
{
    return &study->rows[curve ? curve * (study->row_count - 1) / (curve_count(study) - 1) : 0];
}

/* The running average, or its M.S.E. The first moments of a run are left out, since their scatter would set the scale.
 */
static void add_history(const subject *s, bool of_mse)
{
    rh_pool *pool = &s->page->pool;
    const bool has_one_case = rh_study_has_one_case(s->study);
    rh_figure *figure = new_figure(
        s, of_mse ? "mse" : "running",
        (rh_figure){
            .caption =
                of_mse
                    ? rh_words(pool, "Mean squared error of %s as the runs go on. Noise falls as 1/t, and bias stays.",
                               s->name)
                    : rh_words(pool, "Running averages of %s. The exact quantum average is dashed.", s->name),
            .x_label = "sampling time t (a.u.)",
            .y_label = of_mse ? "M.S.E." : s->name,
            .log_x = true,
            .log_y = of_mse});
    for (size_t curve = 0; curve < curve_count(s->study); curve++) {
        const rh_study_row *row = curve_row(s->study, curve);
        const rh_running_average *running = &row->run->running;
        const double exact = row->budgets[s->quantity].exact, start = row->run->settings.time / (of_mse ? 1.1e4 : 110);
        rh_series *series = new_series(s, figure, rh_study_row_label(row, pool), RH_LINE, (int)curve), *level = NULL;
        if (!of_mse && !has_one_case) level = new_series(s, figure, NULL, RH_DASHED, (int)curve);
        if (!of_mse && has_one_case && curve + 1 == curve_count(s->study))
            level = new_series(s, figure, "exact", RH_DASHED, RH_INK);
        for (size_t i = 0; i < running->rows; i++) {
            const size_t at = i * row->run->count + s->quantity;
            if (running->time[i] < start) continue;
            add(s, series, running->time[i],
                of_mse ? rh_mean_squared_error(running->value[at] - exact, running->ci95[at]) : running->value[at], 0);
            add(s, level, running->time[i], exact, 0);
        }
    }
}

/* A figure with the varied setting along x. Values that are not all numbers, such as ∞, are spaced evenly. */
static rh_figure *against_setting(const subject *s, const char *kind, rh_figure figure, const rh_tick **places)
{
    const size_t count = s->study->row_count;
    rh_tick *ticks = RH_NEW(&s->page->pool, rh_tick, count);
    *places = ticks;
    if (!ticks) return NULL;
    bool is_numeric = true;
    double least = INFINITY, most = -INFINITY;
    for (size_t r = 0; r < count; r++) {
        const rh_setting *setting = s->study->rows[r].settings.items;
        rh_error ignored;
        ticks[r].label = rh_words(&s->page->pool, "%s", rh_setting_shown(setting));
        is_numeric &= rh_formula_number(setting->value, "", &ticks[r].x, &ignored) == RH_OK && isfinite(ticks[r].x);
        least = fmin(least, ticks[r].x);
        most = fmax(most, ticks[r].x);
    }
    for (size_t r = 0; !is_numeric && r < count; r++)
        ticks[r].x = (double)r;
    figure.x_label = rh_words(&s->page->pool, "%s%s", rh_setting_symbol(s->study->rows->settings.items),
                              is_numeric && count > MOST_TICKS ? " (a.u.)" : "");
    figure.log_x = is_numeric && least > 0 && most >= 4 * least;
    figure.ticks = ticks;
    figure.tick_count = is_numeric && count > MOST_TICKS ? 0 : count;
    return new_figure(s, kind, figure);
}

static void add_values(const subject *s)
{
    const rh_tick *ticks = NULL;
    const char *caption = rh_words(&s->page->pool, "Sampled %s with 95%% intervals, and the exact values.", s->name);
    rh_figure *figure = against_setting(s, "values", (rh_figure){.caption = caption, .y_label = s->name}, &ticks);
    rh_series *exact = new_series(s, figure, "exact", RH_DASHED, RH_INK);
    rh_series *ring = new_series(s, figure, "exact for N", RH_SQUARES, 1),
              *sampled = new_series(s, figure, "sampled", RH_DOTS, 0);
    for (size_t r = 0; figure && r < s->study->row_count; r++) {
        const rh_budget *b = &s->study->rows[r].budgets[s->quantity];
        add(s, exact, ticks[r].x, b->exact, 0);
        add(s, ring, ticks[r].x, b->exact + b->bead.size, 0);
        add(s, sampled, ticks[r].x, b->sampled.value, b->sampled.ci95);
    }
}

/* This study's errors, with those of the study that it repeats and the paper's for that one. */
static void add_errors(const subject *s)
{
    const rh_tick *ticks = NULL;
    const rh_study *other = s->study->beside ? s->study->beside : s->study;
    const char *caption = rh_words(&s->page->pool, "The size of the error in %s, with 95%% intervals.", s->name);
    rh_figure *figure =
        against_setting(s, "errors", (rh_figure){.caption = caption, .y_label = "|sampled − exact|"}, &ticks);
    rh_series *zero = new_series(s, figure, NULL, RH_DASHED, RH_INK),
              *paper = new_series(s, figure, "paper", RH_SQUARES, 6);
    for (size_t r = 0; figure && r < other->row_count; r++) {
        const rh_study_row *row = &other->rows[r];
        add(s, zero, ticks[r].x, 0, 0);
        if (row->is_printed) add(s, paper, ticks[r].x, row->printed.error, row->printed.ci95);
    }
    const rh_study *const shown[] = {s->study->beside, s->study};
    for (size_t k = 0; figure && k < 2; k++) {
        if (!shown[k] || s->quantity >= shown[k]->rows->question.quantities.count) continue;
        const char *label = shown[k]->rows->run->settings.hops == RH_HOPS_SINGLE ? "single hops" : "exact hops";
        rh_series *series = new_series(s, figure, label, k ? RH_DOTS : RH_TRIANGLES, k ? 0 : 1);
        for (size_t r = 0; r < other->row_count; r++) {
            const rh_budget *b = &shown[k]->rows[r].budgets[s->quantity];
            add(s, series, ticks[r].x, fabs(rh_budget_error(b)), b->sampled.ci95);
        }
    }
}

static void add_intervals(const subject *s)
{
    const rh_tick *ticks = NULL;
    const char *caption = rh_words(&s->page->pool, "The half-width of the 95%% interval of %s.", s->name);
    rh_figure *figure =
        against_setting(s, "intervals", (rh_figure){.caption = caption, .y_label = "95% C.I.", .log_y = true}, &ticks);
    rh_series *paper = new_series(s, figure, "paper", RH_SQUARES, 6),
              *ours = new_series(s, figure, "sampled", RH_DOTS, 0);
    for (size_t r = 0; figure && r < s->study->row_count; r++) {
        const rh_study_row *row = &s->study->rows[r];
        add(s, ours, ticks[r].x, row->budgets[s->quantity].sampled.ci95, 0);
        if (row->is_printed) add(s, paper, ticks[r].x, row->printed.ci95, 0);
    }
}

static void add_bead_bias(const subject *s)
{
    rh_pool *pool = &s->page->pool;
    const rh_study *study = s->study;
    const rh_power_fit fit = rh_study_bead_fit(study, s->quantity);
    rh_tick *ticks = RH_NEW(pool, rh_tick, study->ring_count);
    if (isnan(rh_power_fit_order(&fit)) || !ticks) return;
    const bool is_printed = study->rows->is_printed &&
                            study->rows->run->settings.beads != study->rows[study->row_count - 1].run->settings.beads;
    const char *caption =
        rh_words(pool, "The exact bead bias in %s of %s, and a power law fitted to it.%s", s->name,
                 study->rows->question.c->name, is_printed ? " The paper's errors have their 95% intervals." : "");
    rh_figure *figure = new_figure(s, "bead-bias",
                                   (rh_figure){.caption = caption,
                                               .x_label = "number of beads N",
                                               .y_label = "|bias|",
                                               .log_x = true,
                                               .log_y = true,
                                               .ticks = ticks,
                                               .tick_count = study->ring_count > MOST_TICKS ? 0 : study->ring_count});
    rh_series *exact = new_series(s, figure, "exact", RH_DOTS, 0);
    rh_series *line = new_series(s, figure, rh_words(pool, "order %.2f", rh_power_fit_order(&fit)), RH_DASHED, 0);
    for (size_t i = 0; i < study->ring_count; i++) {
        const double beads = (double)study->rings[i].beads;
        ticks[i] = (rh_tick){beads, rh_words(pool, "%zu", study->rings[i].beads)};
        add(s, exact, beads, fabs(rh_study_bead_bias(study, i, s->quantity)), 0);
        add(s, line, beads, rh_power_fit_at(&fit, beads), 0);
    }
    rh_series *paper = new_series(s, figure, "paper", RH_SQUARES, 6);
    for (const rh_study_row *row = study->rows; is_printed && row < study->rows + study->row_count; row++)
        if (row->is_printed) add(s, paper, (double)row->run->settings.beads, row->printed.error, row->printed.ci95);
}

static void add_portraits(rh_page *page, const rh_study *study)
{
    rh_pool *pool = &page->pool;
    for (size_t r = 0; r < study->row_count; r++) {
        const rh_study_row *row = &study->rows[r];
        const char *remark =
            rh_study_has_one_case(study) ? "" : rh_words(pool, " at %s", rh_study_row_label(row, pool));
        const rh_portrait portrait = {&row->question, row->exact.result, row->run, remark};
        if (r == 0 && study->figures & RH_SHOW_SURFACES)
            rh_portrait_surfaces(page, &portrait, rh_words(pool, "%s-surfaces", study->name));
        if (row->histogram) rh_portrait_density(page, &portrait, rh_words(pool, "%s-density-%zu", study->name, r + 1));
    }
}

void rh_study_add_figures(rh_page *page, const rh_study *study)
{
    const rh_quantity_list quantities = study->rows->question.quantities;
    for (size_t i = 0; i < quantities.count && i < MOST_QUANTITIES; i++) {
        const subject s = {page, study, i, rh_words(&page->pool, "%s", quantities.items[i].name)};
        if (study->figures & RH_SHOW_VALUES) add_values(&s);
        if (study->figures & RH_SHOW_ERRORS) add_errors(&s);
        if (study->figures & RH_SHOW_RUNNING) add_history(&s, false);
        if (study->figures & RH_SHOW_MSE) add_history(&s, true);
        if (study->figures & RH_SHOW_INTERVALS) add_intervals(&s);
        add_bead_bias(&s);
    }
    add_portraits(page, study);
}
