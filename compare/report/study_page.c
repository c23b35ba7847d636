#include "compare/report/study_page.h"

#include "compare/report/dynamics_page.h"
#include "compare/report/echo.h"
#include "compare/report/findings_page.h"
#include "compare/report/provenance.h"
#include "compare/report/study_figures.h"
#include "compare/report/study_tables.h"
#include "compare/report/verdict_words.h"
#include "compare/solvers/call_sampler.h"
#include "compare/study/study_verdict.h"
#include "compare/study/varied_setting.h"

static const char *on_difference(const rh_error_budget *budget, rh_pool *pool, const char *remedy)
{
    return rh_words(pool, "It differs from the exact %s by %s where %s %s.%s", budget->beads ? "N-bead value" : "value",
                    rh_words_brief(pool, budget->remainder), budget->beads ? "noise allows" : "its errors allow",
                    rh_words_brief(pool, budget->allowance), remedy);
}

/* NULL if the rest of the page says enough. */
static const char *remark_on_result(const rh_study_row *row, const rh_error_budget *budget, rh_pool *pool)
{
    switch (rh_diagnose_row(row, budget)) {
    case RH_ROW_AS_EXPECTED:
    case RH_ROW_WITHOUT_EXACT_VALUE: break;
    case RH_ROW_DISAGREES: return on_difference(budget, pool, "");
    case RH_ROW_HAS_STEP_BIAS:
        return on_difference(budget, pool, " This scheme has step bias, which a smaller --dt would reduce.");
    case RH_ROW_HAS_BEAD_BIAS: return on_difference(budget, pool, " This ring may be too coarse to extrapolate from.");
    case RH_ROW_TOO_FEW_REPLICAS: return on_difference(budget, pool, " Give more --replicas.");
    case RH_ROW_UNRELIABLE: return rh_words(pool, "Unreliable: %s.", rh_budget_why_unreliable(budget));
    case RH_ROW_WITHOUT_RING_VALUE:
        if (!rh_has_exact_ring(row->quantum, row->run))
            return "There is no exact N-bead value for this run, so it must extrapolate. That needs --extrapolate on, "
                   "and a multiple of 4 for any --beads.";
        return rh_words(pool, "The exact N-bead value is not known: %s.",
                        row->ring.why_not ? row->ring.why_not : "it did not converge");
    case RH_ROW_TOO_NOISY:
        return rh_words(pool, "Its interval is wider than the %s asked for.",
                        rh_words_setting(pool, budget->tolerance));
    }
    return NULL;
}

static void add_remarks_on_row(rh_page *page, const rh_study_row *row)
{
    rh_pool *pool = &page->pool;
    const char *label = rh_row_label(row->plan, pool);
    for (size_t i = 0; i < row->budgets.count; i++) {
        const rh_error_budget *budget = &row->budgets.items[i];
        const char *remark = remark_on_result(row, budget, pool);
        if (remark) rh_page_add_item(page, rh_words(pool, "%s at %s", budget->quantity.name, label), "%s", remark);
    }
}

/* Once for each case. */
static void add_missing_exact_values(rh_page *page, const rh_study *study)
{
    const bool has_one_case = rh_plan_has_one_case(study->plan);
    for (size_t r = 0; r < (has_one_case ? 1 : study->row_count); r++) {
        const rh_study_row *row = &study->rows[r];
        if (row->quantum.result) continue;
        const char *place = has_one_case ? "" : rh_words(&page->pool, " at %s", rh_row_label(row->plan, &page->pool));
        rh_page_add_item(page, rh_words(&page->pool, "No exact value%s", place), "%s.", row->quantum.why_not);
    }
}

static void add_remarks(rh_page *page, const rh_study *study)
{
    const rh_study_criteria *criteria = &study->plan->criteria;
    add_missing_exact_values(page, study);
    for (size_t r = 0; r < study->row_count; r++)
        add_remarks_on_row(page, &study->rows[r]);
    const rh_verdict on_order = rh_verdict_on_bead_order(study);
    if (on_order == RH_VERDICT_INCONCLUSIVE)
        rh_page_add_item(page, "Inconclusive",
                         "The exact bead bias is known for fewer than two N, so it has no order.");
    if (on_order == RH_VERDICT_FAIL)
        rh_page_add_item(page, "Fail", "The exact bead bias is not of order %g.", criteria->bead_order);
    if (rh_verdict_on_printed_reference(study) == RH_VERDICT_FAIL)
        rh_page_add_item(page, "Fail", "The exact value is not the paper's %.6f.", criteria->printed_reference);
}

/* Of the first row's case, with the temperatures of all rows. */
static void add_echo(rh_page *page, const rh_study *study)
{
    const rh_study_row *first = &study->rows[0];
    double betas[RH_MAX_STUDY_ROWS];
    rh_understood understood = rh_echo_of(first->task.c, first->quantum);
    understood.betas = betas;
    bool is_one_model = true;
    for (size_t r = 0; r < study->row_count; r++) {
        const rh_case *c = study->rows[r].task.c;
        if (r == 0 || c->beta != first->task.c->beta) betas[understood.beta_count++] = c->beta;
        is_one_model &= c->fingerprint == first->task.c->fingerprint;
    }
    if (!is_one_model) rh_page_add(page, RH_PARAGRAPH, "The case at %s:", rh_row_label(first->plan, &page->pool));
    rh_add_echo(page, &understood);
}

static bool has_extrapolated_row(const rh_study *study)
{
    for (size_t r = 0; r < study->row_count; r++)
        if (study->rows[r].run->extrapolated) return true;
    return false;
}

static void add_study(rh_page *page, const rh_study_list *studies, const rh_study *study)
{
    const rh_study_presentation *presentation = &study->plan->presentation;
    if (presentation->title) rh_page_add(page, RH_HEADING, "%s", presentation->title);
    if (presentation->about) rh_page_add(page, RH_PARAGRAPH, "%s", presentation->about);
    if (!studies->plans->title) add_echo(page, study);
    rh_add_study_tables(page, study);
    if (has_extrapolated_row(study))
        rh_page_add(
            page, RH_PARAGRAPH,
            "A row with a bound on its bead bias is extrapolated to infinite N. It is held to the exact quantum "
            "average, within its noise, that bound and the exact value's error.");
    add_remarks(page, study);
    if (!studies->is_partial) rh_add_study_figures(page, study);
    const rh_pimd_result *runs[RH_MAX_STUDY_ROWS];
    for (size_t r = 0; r < study->row_count; r++)
        runs[r] = study->rows[r].run;
    rh_note_sampler_flags(page, runs, study->row_count);
}

/* A sentence with a space before it, or "". */
static const char *on_shortened(const rh_study_list *studies, rh_pool *pool)
{
    const rh_study *last = NULL;
    size_t count = 0;
    for (const rh_study *study = studies->items; study < studies->items + studies->count; study++) {
        if (study->plan->presentation.is_shortened) last = study;
        count += study->plan->presentation.is_shortened;
    }
    if (count != 1) return count ? rh_words(pool, " This is a quick run: %zu studies are shortened.", count) : "";
    const size_t table = last->plan->presentation.table;
    return rh_words(pool, " This is a quick run: %s is shortened to T = %s.",
                    table ? rh_words(pool, "Table %zu", table) : last->plan->name,
                    rh_words_setting(pool, last->rows[0].run->settings.time));
}

static const char *summary_of(const rh_study_list *studies, rh_pool *pool)
{
    rh_verdict_counts printed = {0}, others = {0};
    const char *caveats = on_shortened(studies, pool);
    for (const rh_study *study = studies->items; study < studies->items + studies->count; study++) {
        for (size_t r = 0; r < study->row_count; r++)
            rh_count_verdicts(study->rows[r].plan->is_printed ? &printed : &others, study->rows[r].budgets);
        const char *title = study->plan->presentation.title;
        if (title && rh_study_verdict(study) != RH_VERDICT_PASS)
            caveats = rh_words(pool, "%s Look at \"%s\".", caveats, title);
    }
    if (studies->dynamics.verdict != RH_VERDICT_PASS)
        caveats = rh_words(pool, "%s Look at \"%s\".", caveats, studies->plans->dynamics->presentation.title);
    const bool is_inconclusive = rh_studies_verdict(studies) == RH_VERDICT_INCONCLUSIVE;
    if (!studies->plans->title && others.of[RH_VERDICT_BIASED] && is_inconclusive && !studies->is_partial)
        caveats = " Only a run at a finer step that passes can confirm that the step is the cause.";
    const char *on_printed = rh_verdict_counts_shown(pool, &printed, "published row");
    const char *on_others = rh_verdict_counts_shown(pool, &others, *on_printed ? "further result" : "result");
    return rh_words(pool, "%s%s%s%s", on_printed, *on_printed && *on_others ? " " : "", on_others, caveats);
}

void rh_studies_describe(const rh_study_list *studies, const rh_solvers *solvers, rh_page *page)
{
    page->verdict = rh_verdict_shown(rh_studies_verdict(studies));
    page->summary = rh_words(&page->pool, "%s%s", studies->is_partial ? "It was stopped before the end. " : "",
                             studies->count ? summary_of(studies, &page->pool) : "Nothing was judged.");
    if (!studies->count) return;
    const rh_study_row *first = &studies->items[0].rows[0];
    page->title = studies->plans->title;
    if (!page->title)
        page->title = rh_words(&page->pool, "Study of %s against %s", first->task.c->name,
                               rh_setting_symbol(&first->plan->settings.items[0]));
    rh_page_add(page, RH_PARAGRAPH,
                "A result passes when it agrees, within its noise, with the exact value for its "
                "number of beads N. Error is the distance from the exact quantum average, T is the sampling time, and "
                "M.S.E. = Error² + (C.I./1.96)².");
    rh_note_origin(page, solvers, studies->seed);
    if (studies->plans->title && !studies->is_partial) rh_add_findings(page, studies);
    for (size_t i = 0; i < studies->count; i++)
        add_study(page, studies, &studies->items[i]);
    rh_add_dynamics(page, studies);
}
