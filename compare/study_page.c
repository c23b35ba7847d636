/* Studies as a page. Tables have the paper's layout: a column for each run, a row for each measure. */
#include "compare/describe.h"
#include "compare/study.h"

#include <math.h>
#include <string.h>

typedef enum {
    EXACT,
    VALUE,
    ERROR,
    PAPER_ERROR,
    CI95,
    PAPER_CI95,
    MSE,
    PAPER_MSE,
    BEAD_BIAS,
    OVERFULL,
    MEASURES
} measure;

static double measure_of(const rh_study *study, const rh_study_row *row, size_t quantity, measure which)
{
    const rh_budget *b = &row->budgets[quantity];
    const rh_printed printed = row->is_printed ? row->printed : (rh_printed){NAN, NAN, NAN};
    const bool is_single = row->run->settings.hops == RH_HOPS_SINGLE && isfinite(row->run->settings.eta);
    const double values[MEASURES] = {[EXACT] = rh_study_has_one_case(study) ? (double)NAN : b->exact,
                                     [VALUE] = b->sampled.value,
                                     [ERROR] = fabs(rh_budget_error(b)),
                                     [PAPER_ERROR] = printed.error,
                                     [CI95] = b->sampled.ci95,
                                     [PAPER_CI95] = printed.ci95,
                                     [MSE] = rh_mean_squared_error(rh_budget_error(b), b->sampled.ci95),
                                     [PAPER_MSE] = printed.mse,
                                     [BEAD_BIAS] = b->bead.source == RH_BIAS_EXACT ? b->bead.size : (double)NAN,
                                     [OVERFULL] = is_single ? row->run->overfull_fraction : (double)NAN};
    return values[which];
}

/* A measure that no run has is left out, and so are overfull steps that are too rare to matter. */
static void add_measure(rh_page *page, rh_table *table, const rh_study *study, size_t quantity, measure which)
{
    static const char *const titles[MEASURES] = {
        "Exact",           "Value",  "Error",         "Error, paper",    "95% C.I.",
        "95% C.I., paper", "M.S.E.", "M.S.E., paper", "Exact bead bias", "Half steps with Σh > 1"};
    const rh_study_row *const end = study->rows + study->row_count;
    bool is_shown = false;
    for (const rh_study_row *row = study->rows; row < end; row++) {
        const double value = measure_of(study, row, quantity, which);
        is_shown |= which == OVERFULL ? value >= 1e-4 : !isnan(value);
    }
    if (!is_shown) return;
    const rh_tone tone = which == PAPER_ERROR || which == PAPER_CI95 || which == PAPER_MSE ? RH_QUOTED : RH_PLAIN;
    rh_table_add(page, table, tone, titles[which]);
    for (const rh_study_row *row = study->rows; row < end; row++) {
        const double value = measure_of(study, row, quantity, which);
        const char *text = rh_words_scientific(&page->pool, value, 3);
        if (which <= VALUE) text = rh_words_measured(&page->pool, value, row->budgets[quantity].sampled.ci95);
        if (which == OVERFULL && !isnan(value)) text = rh_words(&page->pool, "%.2f%%", 100 * value);
        rh_table_add(page, table, tone, text);
    }
}

static const char *caption(rh_pool *pool, const rh_study *study, size_t quantity)
{
    const rh_study_row *first = study->rows;
    const rh_budget *b = &first->budgets[quantity];
    const char *text = rh_words(pool, "%s of %s", b->quantity.name, first->question.c->name);
    if (study->table) text = rh_words(pool, "Table %zu: %s", study->table, text);
    if (!study->table && study->title) text = rh_words(pool, "%s: %s", study->title, text);
    bool has_one_time = true;
    for (const rh_study_row *row = first; row < first + study->row_count; row++)
        has_one_time &= row->run->settings.time == first->run->settings.time;
    if (has_one_time)
        text = rh_words(pool, "%s, T = %s%s", text, rh_words_setting(pool, first->run->settings.time),
                        study->is_shortened ? " (shortened by --quick)" : "");
    if (!rh_study_has_one_case(study) || isnan(b->exact)) return rh_words(pool, "%s.", text);
    return rh_words(pool, "%s. Errors are against the exact value, %s.", text,
                    rh_words_measured(pool, b->exact, fmax(100 * b->exact_error, 1e-7 * fabs(b->exact))));
}

static void add_table(rh_page *page, const rh_study *study, size_t quantity)
{
    const rh_study_row *const end = study->rows + study->row_count;
    rh_table *table = rh_page_table(page, caption(&page->pool, study, quantity), study->row_count + 1);
    for (size_t k = 0; k < study->rows->settings.count; k++) {
        rh_table_add(page, table, RH_PLAIN, k ? rh_setting_symbol(&study->rows->settings.items[k]) : "Run");
        for (const rh_study_row *row = study->rows; row < end; row++)
            rh_table_add(page, table, RH_PLAIN,
                         k ? rh_setting_shown(&row->settings.items[k]) : rh_study_row_label(row, &page->pool));
    }
    for (measure which = EXACT; which < MEASURES; which++)
        add_measure(page, table, study, quantity, which);
    rh_table_add(page, table, RH_PLAIN, "Verdict");
    for (const rh_study_row *row = study->rows; row < end; row++) {
        const rh_entry verdict = rh_describe_verdict(row->budgets[quantity].verdict);
        rh_table_add(page, table, verdict.tone, verdict.text);
    }
    if (study->row_count == 1) rh_table_transpose(page, table);
}

static void add_bead_bias(rh_page *page, const rh_study *study, size_t quantity)
{
    rh_pool *pool = &page->pool;
    const rh_power_fit fit = rh_study_bead_fit(study, quantity);
    if (isnan(rh_power_fit_order(&fit))) return;
    const rh_question *question = &study->rows->question;
    const char *text = rh_words(pool, "The exact bead bias in %s of %s. Its fitted order in 1/N is %.2f.",
                                question->quantities.items[quantity].name, question->c->name, rh_power_fit_order(&fit));
    rh_table *table = rh_page_table(page, text, study->ring_count + 1);
    rh_table_add(page, table, RH_PLAIN, "N");
    for (size_t i = 0; i < study->ring_count; i++)
        rh_table_add(page, table, RH_PLAIN, rh_words(pool, "%zu", study->rings[i].beads));
    rh_table_add(page, table, RH_PLAIN, "Bead bias");
    for (size_t i = 0; i < study->ring_count; i++)
        rh_table_add(page, table, RH_PLAIN, rh_words_scientific(pool, rh_study_bead_bias(study, i, quantity), 4));
}

/* Why a result is no plain pass, or NULL if its table says enough. */
static const char *trouble(rh_pool *pool, const rh_study *study, const rh_study_row *row, const rh_budget *b)
{
    const char *left = rh_words(pool, "It differs from the exact N-bead value by %s where noise allows %s.",
                                rh_words_scientific(pool, b->remainder, 2), rh_words_scientific(pool, b->allowance, 2));
    if (b->verdict == RH_VERDICT_PASS || (b->verdict == RH_VERDICT_BIASED && row->is_coarse)) return NULL;
    if (b->verdict == RH_VERDICT_FAIL) return left;
    if (b->verdict == RH_VERDICT_BIASED)
        return rh_words(pool, "%s This scheme has step bias, which a smaller --dt would reduce.", left);
    if (rh_budget_doubt(b)) return rh_words(pool, "Unreliable: %s.", rh_budget_doubt(b));
    if (!row->exact.result) return NULL;
    if (b->bead.source == RH_BIAS_UNKNOWN)
        return rh_words(pool, "The exact N-bead value is not known: %s.",
                        row->ring.why_not ? row->ring.why_not : "it did not converge");
    if (b->sampled.ci95 > b->tolerance)
        return rh_words(pool, "Its interval is wider than the %s asked for.",
                        rh_words_setting(pool, study->widest_ci95));
    return rh_words(pool, "%s Give more --replicas.", left);
}

static void add_troubles(rh_page *page, const rh_study *study)
{
    rh_pool *pool = &page->pool;
    const rh_study_row *first = study->rows;
    if (!first->exact.result) rh_page_item(page, "No exact value", "%s.", first->exact.why_not);
    for (const rh_study_row *row = first; row < first + study->row_count; row++) {
        for (const rh_budget *b = row->budgets; b < row->budgets + row->question.quantities.count; b++) {
            const char *text = trouble(pool, study, row, b);
            if (text)
                rh_page_item(page, rh_words(pool, "%s at %s", b->quantity.name, rh_study_row_label(row, pool)), "%s",
                             text);
        }
    }
    if (!rh_study_has_order(study)) rh_page_item(page, "Fail", "The exact bead bias is not of order %g.", study->order);
    if (!rh_study_has_reference(study))
        rh_page_item(page, "Fail", "The exact value is not the paper's %.6f.", study->printed_reference);
}

static void add_study(rh_page *page, const rh_study *study)
{
    rh_pool *pool = &page->pool;
    if (study->title) rh_page_add(page, RH_HEADING, "%s", study->title);
    if (study->about) rh_page_add(page, RH_PARAGRAPH, "%s", study->about);
    for (size_t i = 0; i < study->rows->question.quantities.count; i++) {
        add_table(page, study, i);
        add_bead_bias(page, study, i);
    }
    add_troubles(page, study);
    rh_study_add_figures(page, study);
    const rh_pimd_result **runs = RH_NEW(pool, const rh_pimd_result *, study->row_count);
    for (size_t r = 0; runs && r < study->row_count; r++)
        runs[r] = study->rows[r].run;
    if (runs) rh_page_add(page, RH_NOTE, "Sampled with %s", rh_describe_flags(pool, runs, study->row_count));
}

static const char *summary(rh_pool *pool, const rh_study_list *studies)
{
    size_t counts[2][RH_VERDICT_FAIL + 1] = {{0}}; /* of other results, and of the paper's rows */
    const char *remarks = "";
    for (const rh_study *study = studies->items; study < studies->items + studies->count; study++) {
        for (const rh_study_row *row = study->rows; row < study->rows + study->row_count; row++) {
            for (size_t i = 0; i < row->question.quantities.count; i++)
                counts[row->is_printed][row->budgets[i].verdict]++;
        }
        if (study->is_shortened)
            remarks = rh_words(pool, "%s This is a quick run: %s is shortened to T = %s.", remarks,
                               study->table ? rh_words(pool, "Table %zu", study->table) : study->name,
                               rh_words_setting(pool, study->rows->run->settings.time));
        if (study->title && rh_study_verdict(study) != RH_VERDICT_PASS)
            remarks = rh_words(pool, "%s Look at \"%s\".", remarks, study->title);
    }
    if (!studies->title && counts[0][RH_VERDICT_BIASED] && rh_studies_verdict(studies) == RH_VERDICT_INCONCLUSIVE)
        remarks = " Only a run at a finer step that passes can confirm that the step is the cause.";
    const char *printed = rh_describe_counts(pool, counts[1], "published row");
    const char *others = rh_describe_counts(pool, counts[0], *printed ? "further result" : "result");
    return rh_words(pool, "%s%s%s%s", printed, *printed && *others ? " " : "", others, remarks);
}

void rh_studies_describe(const rh_study_list *studies, const rh_solvers *solvers, rh_page *page)
{
    const rh_study_row *first = studies->items->rows;
    page->title = studies->title ? studies->title
                                 : rh_words(&page->pool, "Study of %s against %s", first->question.c->name,
                                            rh_setting_symbol(first->settings.items));
    page->verdict = rh_describe_verdict(rh_studies_verdict(studies));
    page->summary = summary(&page->pool, studies);
    rh_page_add(page, RH_PARAGRAPH,
                "A result passes when it agrees, within its noise, with the exact value for its "
                "number of beads N. Error is the distance from the exact quantum average, T is the sampling time, and "
                "M.S.E. = Error² + (C.I./1.96)².");
    rh_describe_origin(page, solvers, studies->seed);
    rh_studies_add_findings(page, studies);
    for (size_t i = 0; i < studies->count; i++)
        add_study(page, &studies->items[i]);
}
