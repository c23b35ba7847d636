/* Checks as a page: for each case its budget, advice, settings and figures. */
#include "compare/check.h"
#include "compare/describe.h"

#include <math.h>

enum { MOST_CURVES = 7 };

static const char *bias_text(rh_pool *pool, const rh_bias *bias)
{
    const char *size = rh_words_scientific(pool, bias->size, 2);
    return bias->source == RH_BIAS_ESTIMATED ? rh_words(pool, "≈%s", size) : size;
}

static void add_budget(rh_page *page, rh_table *table, const rh_check *check, const rh_budget *b)
{
    rh_pool *pool = &page->pool;
    const double resolution = fmax(b->sampled.ci95, 1e-6 * b->spread);
    const char *const cells[] = {!check->run && b->beads ? rh_words(pool, "%s, N = %zu", b->quantity.name, b->beads)
                                                         : b->quantity.name,
                                 rh_words_measured(pool, b->exact, resolution),
                                 rh_words_measured(pool, b->sampled.value, resolution),
                                 rh_words_scientific(pool, b->sampled.ci95, 2),
                                 rh_words_scientific(pool, rh_budget_error(b), 2),
                                 bias_text(pool, &b->bead),
                                 bias_text(pool, &b->step),
                                 rh_words_scientific(pool, b->remainder, 2),
                                 rh_words_scientific(pool, b->tolerance, 2)};
    for (size_t i = 0; i < sizeof cells / sizeof *cells; i++)
        rh_table_add(page, table, RH_PLAIN, cells[i]);
    const rh_entry verdict = rh_describe_verdict(b->verdict);
    rh_table_add(page, table, verdict.tone, verdict.text);
}

static void add_budgets(rh_page *page, const rh_check *check)
{
    const char *const titles[] = {"Quantity",  "Exact",      check->run ? "Sampled" : "Given",
                                  "95% C.I.",  "Difference", "Bead bias",
                                  "Step bias", "Noise",      "Tolerance",
                                  "Verdict"};
    const size_t columns = sizeof titles / sizeof *titles;
    const char *caption =
        rh_words(&page->pool, "%s at β = %.6g. Difference = bead bias + step bias + noise%s.", check->question.c->name,
                 check->question.c->beta, check->probe_count ? "; ≈ marks an estimate" : "");
    rh_table *table = rh_page_table(page, caption, columns);
    for (size_t i = 0; i < columns; i++)
        rh_table_add(page, table, RH_PLAIN, titles[i]);
    for (size_t i = 0; i < check->count; i++)
        add_budget(page, table, check, &check->budgets[i]);
}

/* The runs behind the estimated biases. Without an exact value they are all that there is to go by. */
static void add_convergence(rh_page *page, const rh_check *check)
{
    rh_pool *pool = &page->pool;
    const char *caption = check->run->free_of_step_bias ? "Convergence in N. Metropolis steps leave no bias from Δt."
                                                        : "Convergence in N and Δt, with 95% intervals.";
    rh_table *table = rh_page_table(page, caption, check->probe_count + 2);
    for (size_t row = 0; row <= check->count; row++) {
        rh_table_add(page, table, RH_PLAIN, row ? check->budgets[row - 1].quantity.name : "Quantity");
        for (size_t p = 0; p <= check->probe_count; p++) {
            const rh_pimd_result *run = p ? check->probes[p - 1] : check->run;
            const rh_sampled_value *found = &run->values[row ? row - 1 : 0];
            const char *text =
                row ? rh_words(pool, "%s ± %s", rh_words_measured(pool, found->value, found->ci95),
                               rh_words_scientific(pool, found->ci95, 2))
                    : rh_words(pool, "N = %zu, Δt = %s", run->settings.beads, rh_words_setting(pool, run->settings.dt));
            rh_table_add(page, table, RH_PLAIN, text);
        }
    }
}

static void add_running_averages(rh_page *page, const rh_check *check, const char *name)
{
    const rh_running_average *running = &check->run->running;
    rh_figure *figure = rh_page_figure(
        page,
        (rh_figure){
            .name = name,
            .x_label = "sampling time (a.u.)",
            .y_label = "difference / tolerance",
            .log_x = true,
            .caption =
                "Running averages less the exact value and the bead bias, in units of each quantity's tolerance."});
    for (size_t i = 0; i < check->count && i < MOST_CURVES; i++) {
        const rh_budget *b = &check->budgets[i];
        rh_series *series = rh_figure_series(
            &page->pool, figure, (rh_series){.label = rh_words(&page->pool, "%s", b->quantity.name), .colour = (int)i});
        for (size_t row = 0; row < running->rows; row++) {
            const double difference = running->value[row * check->count + i] - b->exact - b->bead.size;
            if (running->time[row] * 100 >= running->time[running->rows - 1])
                rh_series_add(&page->pool, series, (rh_point){running->time[row], difference / b->tolerance, 0});
        }
    }
}

static void add_case(rh_page *page, const rh_check *check, const char *suffix)
{
    rh_pool *pool = &page->pool;
    rh_page_add(page, RH_HEADING, "%s: %s", check->question.c->name, rh_verdict_name(check->verdict));
    if (check->failure) {
        rh_page_add(page, RH_PARAGRAPH, "It could not be checked: %s", check->failure);
        return;
    }
    if (!check->exact.result)
        rh_page_add(page, RH_PARAGRAPH,
                    "There is no exact value: %s. For a verdict, check a model with fewer coordinates.",
                    check->exact.why_not);
    add_budgets(page, check);
    if (check->probe_count) add_convergence(page, check);
    for (size_t i = 0; i < check->count; i++) {
        const char *advice = rh_check_advice(check, &check->budgets[i], pool);
        if (advice) rh_page_item(page, check->budgets[i].quantity.name, "%s", advice);
    }
    if (check->is_repeated)
        rh_page_add(
            page, RH_PARAGRAPH,
            "A first run disagreed, so it was repeated with another seed. These are the results of the second.");
    if (check->run) rh_page_add(page, RH_NOTE, "Sampled with %s", rh_describe_flags(pool, &check->run, 1));
    if (!check->question.densities) return;
    const rh_portrait portrait = {&check->question, check->exact.result, check->run, ""};
    rh_portrait_surfaces(page, &portrait, rh_words(pool, "surfaces%s", suffix));
    rh_portrait_density(page, &portrait, rh_words(pool, "density%s", suffix));
    if (check->run && check->exact.result) add_running_averages(page, check, rh_words(pool, "running%s", suffix));
}

static const char *summary(rh_pool *pool, const rh_check_list *checks)
{
    size_t counts[RH_VERDICT_FAIL + 1] = {0}, unsettled = 0, listed = 0;
    for (const rh_check *check = checks->items; check < checks->items + checks->count; check++) {
        for (size_t i = 0; i < check->count; i++)
            counts[check->budgets[i].verdict]++;
        unsettled += check->verdict != RH_VERDICT_PASS;
    }
    const char *cases = "";
    for (const rh_check *check = checks->items; check < checks->items + checks->count; check++)
        if (check->verdict != RH_VERDICT_PASS)
            cases = rh_words_listed(pool, cases, check->question.c->name, listed++, unsettled);
    const char *results = rh_describe_counts(pool, counts, "result");
    return checks->count > 1 && unsettled ? rh_words(pool, "%s Look at %s.", results, cases) : results;
}

void rh_checks_describe(const rh_check_list *checks, const rh_solvers *solvers, rh_page *page)
{
    rh_pool *pool = &page->pool;
    page->title = checks->count == 1 ? rh_words(pool, "Check of %s", checks->items[0].question.c->name)
                                     : rh_words(pool, "Check of %zu cases", checks->count);
    page->verdict = rh_describe_verdict(checks->verdict);
    page->summary = summary(pool, checks);
    rh_describe_origin(page, solvers, checks->items[0].settings.seed);
    for (size_t i = 0; i < checks->count; i++)
        add_case(page, &checks->items[i], checks->count > 1 ? rh_words(pool, "-%zu", i + 1) : "");
}
