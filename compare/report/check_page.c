#include "compare/report/check_page.h"

#include "compare/report/account_report.h"
#include "compare/report/advice.h"
#include "compare/report/bath_figures.h"
#include "compare/report/curve_page.h"
#include "compare/report/curve_words.h"
#include "compare/report/density_figure.h"
#include "compare/report/echo.h"
#include "compare/report/population_figures.h"
#include "compare/report/provenance.h"
#include "compare/report/quantity_words.h"
#include "compare/report/surface_figure.h"
#include "compare/report/verdict_words.h"

#include <math.h>

/* Against the spread. A value without noise is shown to this, and not to its last digit. */
static const double finest_resolution_shown = 1e-6;
/* The whole run over the part of it that is not drawn: the scatter of its first moments would set the scale. */
static const double run_over_start = 100;

static void add_budget(rh_page *page, rh_page_table *table, const rh_check *check, const rh_error_budget *budget)
{
    rh_pool *pool = &page->pool;
    const double resolution = fmax(budget->sampled.ci95, finest_resolution_shown * budget->spread);
    rh_table_add(page, table, rh_with_unit(rh_result_name(check, budget, pool), budget->quantity, pool));
    const char *exact = rh_words_measured(pool, budget->exact.value, resolution);
    const bool shows_error = rh_is_from_tree(check->quantum) && !isnan(budget->exact.value);
    rh_table_add(page, table,
                 shows_error ? rh_words(pool, "%s ± %s", exact, rh_words_brief(pool, budget->exact.error)) : exact);
    rh_table_add(page, table, rh_words_measured(pool, budget->sampled.value, resolution));
    rh_table_add(page, table, rh_words_brief(pool, budget->sampled.ci95));
    rh_table_add(page, table, rh_words_brief(pool, rh_budget_difference(budget)));
    rh_table_add(page, table, rh_bias_shown(pool, &budget->bead_bias));
    rh_table_add(page, table, rh_bias_shown(pool, &budget->step_bias));
    rh_table_add(page, table, rh_words_brief(pool, budget->remainder));
    rh_table_add(page, table, rh_words_brief(pool, budget->tolerance));
    rh_table_add_toned(page, table, rh_verdict_shown(budget->verdict));
}

static void add_budgets(rh_page *page, const rh_check *check)
{
    const char *judged = check->request.is_external ? "Given" : "Sampled";
    const char *const titles[] = {"Quantity",  "Exact",     judged,  "95% C.I.",  "Difference",
                                  "Bead bias", "Step bias", "Noise", "Tolerance", "Verdict"};
    const size_t columns = sizeof titles / sizeof *titles;
    const rh_case *c = check->task.c;
    const char *caption = rh_words(&page->pool, "%s at β = %.6g. Difference = bead bias + step bias + noise%s.",
                                   c->name, c->beta, check->runs.bias_run_count ? "; ≈ marks an estimate" : "");
    rh_page_table *table = rh_page_add_table(page, caption, columns);
    for (size_t i = 0; i < columns; i++)
        rh_table_add(page, table, titles[i]);
    for (size_t i = 0; i < check->budgets.count; i++)
        add_budget(page, table, check, &check->budgets.items[i]);
}

static void add_extrapolation(rh_page *page, const rh_pimd_result *run)
{
    if (run && run->extrapolated)
        rh_page_add(
            page, RH_PARAGRAPH,
            "The sampled values are extrapolated from N = %zu to infinite N. ± marks the bound on the bead bias "
            "that is left, which counts against the tolerance.",
            run->settings.beads);
}

/* Both solvers use one interpolant, so their agreement says nothing about it. */
static void add_interpolation(rh_page *page, const rh_check *check)
{
    rh_pool *pool = &page->pool;
    rh_page_table *table = rh_page_add_table(
        page, "How far a second interpolation of the tables moves each exact value. No verdict allows for it.", 2);
    rh_table_add(page, table, "Quantity");
    rh_table_add(page, table, "Interpolation");
    for (size_t i = 0; i < check->budgets.count; i++) {
        const rh_error_budget *budget = &check->budgets.items[i];
        const double shift = budget->exact.interpolation;
        rh_table_add(page, table, rh_result_name(check, budget, pool));
        rh_table_add(page, table,
                     rh_words(pool, "%s%s", rh_words_brief(pool, shift),
                              shift > budget->tolerance ? ", past the tolerance" : ""));
    }
}

static void add_run(rh_page *page, rh_page_table *table, const rh_pimd_result *run)
{
    rh_pool *pool = &page->pool;
    rh_table_add(page, table,
                 rh_words(pool, "N = %zu, Δt = %s", run->settings.beads, rh_words_setting(pool, run->settings.dt)));
    for (size_t i = 0; i < run->count; i++) {
        const rh_sampled_value *found = &run->values[i];
        rh_table_add(page, table,
                     rh_words(pool, "%s ± %s", rh_words_measured(pool, found->value, found->ci95),
                              rh_words_brief(pool, found->ci95)));
    }
}

/* A column for each run behind the estimated biases. Without an exact value they are all that there is to go by. */
static void add_convergence(rh_page *page, const rh_check *check)
{
    const rh_check_runs *runs = &check->runs;
    const char *caption = runs->main->free_of_step_bias ? "Convergence in N. Metropolis steps leave no bias from Δt."
                                                        : "Convergence in N and Δt, with 95% intervals.";
    rh_page_table *table = rh_page_add_table(page, caption, 1 + check->budgets.count);
    rh_table_add(page, table, "Quantity");
    for (size_t i = 0; i < check->budgets.count; i++)
        rh_table_add(page, table, check->budgets.items[i].quantity.name);
    add_run(page, table, runs->main);
    for (size_t i = 0; i < runs->bias_run_count; i++)
        add_run(page, table, runs->for_bias[i]);
    rh_table_transpose(page, table);
}

static void add_running_averages(rh_page *page, const rh_check *check, const char *name)
{
    rh_pool *pool = &page->pool;
    const rh_running_average *running = &check->runs.main->running;
    const char *caption =
        "Running averages less the exact value and the bead bias, in units of each quantity's tolerance.";
    rh_figure *figure = rh_page_add_figure(page, (rh_figure){.name = name,
                                                             .caption = caption,
                                                             .x_label = "sampling time t (a.u.)",
                                                             .y_label = "difference / tolerance",
                                                             .log_x = true});
    for (size_t i = 0; i < check->budgets.count && i < RH_PALETTE_SIZE; i++) {
        const rh_error_budget *budget = &check->budgets.items[i];
        const rh_plot_style style = {.label = rh_words(pool, "%s", budget->quantity.name), .colour = (int)i};
        rh_data_set *set = rh_figure_add_set(pool, figure, style);
        for (size_t row = 0; row < running->rows; row++) {
            const double time = running->time[row], value = running->value[row * check->budgets.count + i];
            if (time * run_over_start < running->time[running->rows - 1]) continue;
            const double difference = value - budget->exact.value - budget->bead_bias.size;
            rh_data_set_add(pool, set, (rh_plot_point){.x = time, .y = difference / budget->tolerance});
        }
    }
}

/* `suffix` ends the names of their files. */
static void add_figures(rh_page *page, const rh_check *check, const char *suffix)
{
    rh_pool *pool = &page->pool;
    const rh_case_view view = {
        .task = &check->task, .exact = check->quantum.result, .run = check->runs.main, .remark = ""};
    if (check->curve) rh_add_curve_figures(page, check, suffix);
    if (!check->task.c->atoms) { /* a cut along one Cartesian coordinate says nothing of a molecule */
        rh_add_surface_figure(page, &view, rh_words(pool, "surfaces%s", suffix));
        rh_add_density_figure(page, &view, rh_words(pool, "density%s", suffix));
    }
    rh_add_bath_figures(page, &view, "", suffix);
    rh_add_population_figures(page, &view, check->budgets, "", suffix);
    if (view.run && view.exact) add_running_averages(page, check, rh_words(pool, "running%s", suffix));
}

static void add_case(rh_page *page, const rh_check *check, const char *suffix)
{
    rh_page_add(page, RH_HEADING, "%s: %s", check->task.label,
                check->is_unfinished ? "not finished" : rh_verdict_name(check->verdict));
    const rh_understood understood = rh_echo_of_check(check);
    rh_add_echo(page, &understood);
    if (check->refusal) {
        rh_page_add(page, RH_PARAGRAPH, "It could not be checked: %s", check->refusal);
        return;
    }
    if (check->quantum.why_not)
        rh_page_add(page, RH_PARAGRAPH, "There is no exact value: %s. For a verdict, check a smaller model.",
                    check->quantum.why_not);
    if (check->budgets.count) add_budgets(page, check);
    add_extrapolation(page, check->runs.main);
    if (check->task.c->curve_count && check->quantum.result && !rh_is_from_tree(check->quantum))
        add_interpolation(page, check);
    if (check->runs.main && check->runs.bias_run_count) add_convergence(page, check);
    for (size_t i = 0; i < check->budgets.count; i++) {
        const rh_error_budget *budget = &check->budgets.items[i];
        const char *advice = rh_check_advice(check, budget, &page->pool);
        if (advice) rh_page_add_item(page, budget->quantity.name, "%s", advice);
    }
    if (check->curve) rh_add_curve(page, check);
    if (check->runs.main && check->runs.is_repeated)
        rh_page_add(
            page, RH_PARAGRAPH,
            "A first run disagreed, so it was repeated with another seed%s. These are the results of the second.",
            check->runs.main->extrapolated ? " and more beads" : "");
    if (check->runs.main) rh_note_sampler_flags(page, &check->runs.main, 1);
    if (check->request.wants_figures) add_figures(page, check, suffix);
}

/* The last line must not let a pass seem to vouch for an approximation. With a space before it, or "". */
static const char *on_curves(const rh_check_list *checks, rh_pool *pool)
{
    for (const rh_check *check = checks->items; check < checks->items + checks->count; check++) {
        if (!check->curve) continue;
        if (checks->count == 1 && (check->curve->is_approximate || check->curve->verdict == RH_VERDICT_FAIL))
            return rh_words(pool, " %s", rh_curve_finding(check, pool));
        if (check->curve->is_approximate)
            return " The curves are approximations, and can fail only where they should be exact.";
    }
    return "";
}

static const char *summary_of(const rh_check_list *checks, rh_pool *pool)
{
    const rh_check *first = checks->items;
    if (checks->count == 1 && first->curve && !first->budgets.count) return rh_curve_finding(first, pool);
    rh_verdict_counts counts = {0};
    size_t not_passed = 0, listed = 0;
    for (size_t i = 0; i < checks->count; i++) {
        rh_count_check_verdicts(&counts, &checks->items[i]);
        not_passed += checks->items[i].verdict > RH_VERDICT_REPORTED;
    }
    const char *results = rh_verdict_counts_shown(pool, &counts, "result"), *cases = "";
    if (!*results) results = "Nothing was judged.";
    results = rh_words(pool, "%s%s", results, on_curves(checks, pool));
    if (checks->count == 1 || !not_passed) return results;
    for (size_t i = 0; i < checks->count; i++)
        if (checks->items[i].verdict > RH_VERDICT_REPORTED)
            cases = rh_words_listed(pool, cases, checks->items[i].task.label, listed++, not_passed);
    return rh_words(pool, "%s Look at %s.", results, cases);
}

void rh_checks_describe(const rh_check_list *checks, const rh_solvers *solvers, rh_page *page)
{
    rh_pool *pool = &page->pool;
    const rh_check *first = &checks->items[0];
    const bool is_one_case = first->task.c->path == checks->items[checks->count - 1].task.c->path;
    page->title = checks->count == 1
                      ? rh_words(pool, "Check of %s", first->task.c->name)
                      : rh_words(pool, "Check of %zu %s", checks->count, is_one_case ? "temperatures" : "cases");
    page->verdict = rh_verdict_shown(checks->verdict);
    page->summary = rh_words(pool, "%s%s%s", checks->is_partial ? "It was stopped before the end. " : "",
                             summary_of(checks, pool), rh_account_caveat(&checks->account, pool));
    rh_note_origin(page, solvers, first->request.settings.seed);
    for (size_t i = 0; i < checks->count; i++)
        add_case(page, &checks->items[i], checks->count > 1 ? rh_words(pool, "-%zu", i + 1) : "");
    if (checks->account.path) rh_add_account(page, &checks->account);
}
