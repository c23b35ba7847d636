/* Where the runs differ from the paper's printed figures. Each sentence is written only if these runs bear it out. */
#include "compare/study.h"

#include <math.h>

/* Two intervals from runs of this length may differ by such a factor through chance alone. */
static const double ALIKE = 1.5;

typedef struct {
    double least, most;
} extent;

static void include(extent *e, double value)
{
    *e = (extent){fmin(e->least, value), fmax(e->most, value)};
}

static const char *table_name(rh_pool *pool, const rh_study *study)
{
    return study->table ? rh_words(pool, "Table %zu", study->table) : study->title;
}

static const rh_study_row *rows_end(const rh_study *study)
{
    return study->rows + study->row_count;
}

static void on_references(rh_page *page, const rh_study_list *studies)
{
    const char *text = "";
    for (const rh_study *study = studies->items; study < studies->items + studies->count; study++) {
        const rh_budget *b = study->rows->budgets;
        const double offset = fabs(study->printed_reference - b->exact);
        bool is_new = study->printed_reference != 0 && offset > 5e-7 + b->exact_error; /* more than its rounding */
        for (const rh_study *earlier = studies->items; earlier < study; earlier++)
            is_new &= earlier->printed_reference != study->printed_reference;
        if (is_new)
            text = rh_words(&page->pool, "%s%sFor %s the converged value is %.9f, and the printed %.6f is %s off.",
                            text, *text ? " " : "", study->rows->question.c->name, b->exact, study->printed_reference,
                            rh_words_scientific(&page->pool, offset, 1));
    }
    if (*text) rh_page_item(page, "Reference values", "%s", text);
}

static void on_bead_bias(rh_page *page, const rh_study *study)
{
    rh_power_fit printed = {0};
    bool are_within = true;
    for (const rh_study_row *row = study->rows; row < rows_end(study); row++) {
        if (!row->is_printed) continue;
        const double bias = row->budgets->exact + row->budgets->bead.size - study->printed_reference;
        rh_power_fit_add(&printed, (double)row->run->settings.beads, row->printed.error);
        are_within &= fabs(row->printed.error - fabs(bias)) <= row->printed.ci95;
    }
    const rh_power_fit exact = rh_study_bead_fit(study, 0);
    if (!(fabs(rh_power_fit_order(&exact) - rh_power_fit_order(&printed)) > 0.5)) return;
    rh_page_item(page, rh_words(&page->pool, "%s, bead bias", table_name(&page->pool, study)),
                 "The exact bias is of order %.2f in 1/N, where the printed errors fall with order %.2f.%s",
                 rh_power_fit_order(&exact), rh_power_fit_order(&printed),
                 are_within ? " Each printed error lies within its interval of the exact bias, so noise explains that."
                            : "");
}

static void on_noise(rh_page *page, const rh_study *study)
{
    extent intervals = {INFINITY, 0}, steps = {INFINITY, 0};
    for (const rh_study_row *row = study->rows; row < rows_end(study); row++) {
        const bool differs_in_step_alone = row->settings.count == 1 && row->is_printed;
        if (!differs_in_step_alone || row->budgets->verdict != RH_VERDICT_PASS) return;
        include(&intervals, row->budgets->sampled.ci95);
        include(&steps, row->run->settings.dt);
    }
    if (!(steps.least < steps.most)) return;
    rh_page_item(
        page, rh_words(&page->pool, "%s, errors", table_name(&page->pool, study)),
        "No Δt shows a bias above the noise, whose interval is %s to %s. So the errors, ours and the paper's, are "
        "random draws, and need not match.",
        rh_words_scientific(&page->pool, intervals.least, 2), rh_words_scientific(&page->pool, intervals.most, 2));
}

/* Whether a later study repeats this one with exact hops, passes throughout, and stands clear of the biased run. */
static const rh_study_row *cured_row(const rh_study_list *studies, const rh_study *study, const rh_study_row *biased)
{
    for (const rh_study *other = study + 1; other < studies->items + studies->count; other++) {
        if (other->beside != study || rh_study_verdict(other) != RH_VERDICT_PASS) continue;
        const rh_study_row *row = &other->rows[biased - study->rows];
        const rh_measured with = row->budgets->sampled, without = biased->budgets->sampled;
        if (row->run->settings.hops == RH_HOPS_EXACT &&
            fabs(with.value - without.value) > hypot(with.ci95, without.ci95))
            return row;
    }
    return NULL;
}

static void on_coarse_steps(rh_page *page, const rh_study_list *studies, const rh_study *study)
{
    rh_pool *pool = &page->pool;
    const rh_study_row *worst = NULL;
    size_t count = 0, listed = 0, smaller = 0;
    for (const rh_study_row *row = study->rows; row < rows_end(study); row++)
        count += row->is_printed && row->budgets->verdict == RH_VERDICT_BIASED;
    const char *ours = "", *printed = "", *labels = "";
    for (const rh_study_row *row = study->rows; row < rows_end(study); row++) {
        if (!row->is_printed || row->budgets->verdict != RH_VERDICT_BIASED) continue;
        const double error = fabs(rh_budget_error(row->budgets));
        smaller += row->printed.error - error > hypot(row->printed.ci95, row->budgets->sampled.ci95);
        if (!worst || row->run->overfull_fraction > worst->run->overfull_fraction) worst = row;
        labels = rh_words_listed(pool, labels, listed ? row->settings.items->value : rh_study_row_label(row, pool),
                                 listed, count);
        ours = rh_words_listed(pool, ours, rh_words(pool, "%.3f", error), listed, count);
        printed = rh_words_listed(pool, printed, rh_words(pool, "%.3f", row->printed.error), listed++, count);
    }
    if (!worst) return;
    rh_page_item(page, rh_words(pool, "%s, errors", table_name(pool, study)),
                 "At %s our errors are %s, where the paper has %s.%s", labels, ours, printed,
                 smaller ? " That gap is more than noise. The paper does not say what it does when the hop "
                           "probabilities sum past 1; we scale them to 1."
                         : "");
    const rh_study_row *cured = cured_row(studies, study, worst);
    if (!cured) return;
    rh_page_item(
        page, rh_words(pool, "%s, cause", table_name(pool, study)),
        "The bias comes from making one draw per half step: at %s the hop probabilities sum past 1 in %.1f%% of "
        "half steps. The exact jump process removes it, and leaves an error of %s ± %s at that step.",
        rh_study_row_label(worst, pool), 100 * worst->run->overfull_fraction,
        rh_words_scientific(pool, rh_budget_error(cured->budgets), 2),
        rh_words_scientific(pool, cured->budgets->sampled.ci95, 2));
}

static void on_intervals(rh_page *page, const rh_study *study)
{
    extent ratios = {INFINITY, 0};
    for (const rh_study_row *row = study->rows; row < rows_end(study); row++)
        if (row->is_printed) include(&ratios, row->budgets->sampled.ci95 / row->printed.ci95);
    const bool differ = ratios.least > ALIKE || ratios.most < 1 / ALIKE;
    if (study->is_shortened || !(ratios.least <= ratios.most) || !differ) return;
    rh_page_item(
        page, rh_words(&page->pool, "%s, intervals", table_name(&page->pool, study)),
        "Ours are %.2g to %.2g times those printed, for the same sampling time. They come from the spread between "
        "independent replicas.",
        ratios.least, ratios.most);
}

static void on_hopping(rh_page *page, const rh_study *study)
{
    rh_pool *pool = &page->pool;
    const rh_study_row *slow = study->rows, *fast = slow, *limit = NULL;
    for (const rh_study_row *row = study->rows; row < rows_end(study); row++) {
        const double eta = row->run->settings.eta;
        if (isinf(eta)) limit = row;
        if (isfinite(eta) && eta > fast->run->settings.eta) fast = row;
    }
    const double at_slow = slow->budgets->sampled.ci95, at_fast = fast->budgets->sampled.ci95;
    if (!slow->is_printed || !(at_slow > ALIKE * at_fast)) return;
    const char *beyond = "";
    if (limit)
        beyond = rh_words(pool, " In the limit η = ∞, which the paper leaves open, it is %s.",
                          rh_words_scientific(pool, limit->budgets->sampled.ci95, 2));
    rh_page_item(page, rh_words(pool, "%s, hopping", table_name(pool, study)),
                 "Faster hops do help: the interval falls from %s at η = %g to %s at η = %g.%s",
                 rh_words_scientific(pool, at_slow, 2), slow->run->settings.eta, rh_words_scientific(pool, at_fast, 2),
                 fast->run->settings.eta, beyond);
}

void rh_studies_add_findings(rh_page *page, const rh_study_list *studies)
{
    if (!studies->title) return;
    rh_page_add(page, RH_HEADING, "Where these runs differ from the paper");
    on_references(page, studies);
    for (const rh_study *study = studies->items; study < studies->items + studies->count; study++) {
        on_bead_bias(page, study);
        on_noise(page, study);
        on_coarse_steps(page, studies, study);
        on_intervals(page, study);
        on_hopping(page, study);
    }
    for (size_t i = 0; i < studies->notes.count; i++)
        rh_page_item(page, studies->notes.items[i].name, "%s", studies->notes.items[i].value);
}
