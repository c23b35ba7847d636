#include "compare/report/findings_page.h"

#include "compare/paper/findings.h"
#include "compare/study/varied_setting.h"

#include <math.h>

/* "Table 3, errors" */
static const char *lead_of(rh_page *page, const rh_study *study, const char *topic)
{
    const rh_study_presentation *presentation = &study->plan->presentation;
    if (presentation->table) return rh_words(&page->pool, "Table %zu, %s", presentation->table, topic);
    return rh_words(&page->pool, "%s, %s", presentation->title, topic);
}

static const char *interval_shown(rh_page *page, const rh_study_row *row)
{
    return rh_words_brief(&page->pool, rh_row_first_budget(row)->sampled.ci95);
}

static void on_references(rh_page *page, const rh_study_list *studies)
{
    const char *text = "";
    for (const rh_study *study = studies->items; study < studies->items + studies->count; study++) {
        double offset = 0;
        if (!rh_find_reference_offset(studies, study, &offset)) continue;
        const rh_study_row *first = &study->rows[0];
        text = rh_words(&page->pool, "%s%sFor %s the converged value is %.9f, and the printed %.6f is %s off.", text,
                        *text ? " " : "", first->task.c->name, rh_row_first_budget(first)->exact.value,
                        study->plan->criteria.printed_reference, rh_words_scientific(&page->pool, offset, 1));
    }
    if (*text) rh_page_add_item(page, "Reference values", "%s", text);
}

static void on_bead_bias(rh_page *page, const rh_study *study)
{
    rh_order_finding finding;
    if (!rh_find_other_order(study, &finding)) return;
    const char *on_noise = " Each printed error lies within its interval of the exact bias, so noise explains that.";
    rh_page_add_item(page, lead_of(page, study, "bead bias"),
                     "The exact bias is of order %.2f in 1/N, where the printed errors fall with order %.2f.%s",
                     finding.exact_order, finding.printed_order, finding.is_within_noise ? on_noise : "");
}

static void on_noise_alone(rh_page *page, const rh_study *study)
{
    rh_value_range intervals;
    if (!rh_find_noise_alone(study, &intervals)) return;
    rh_page_add_item(page, lead_of(page, study, "errors"),
                     "No Δt shows a bias above the noise, whose interval is %s to %s. So the errors, ours and the "
                     "paper's, are random draws, and need not match.",
                     rh_words_brief(&page->pool, intervals.lower), rh_words_brief(&page->pool, intervals.upper));
}

static void on_biased_rows(rh_page *page, const rh_study *study, const rh_coarse_step_finding *finding)
{
    rh_pool *pool = &page->pool;
    const size_t count = finding->biased_count;
    const char *steps = "", *ours = "", *printed = "";
    size_t listed = 0;
    for (const rh_study_row *row = study->rows; row < study->rows + study->row_count; row++) {
        if (!rh_row_is_printed_and_biased(row)) continue;
        const char *step = listed ? row->plan->settings.items[0].value : rh_row_label(row->plan, pool);
        const double error = fabs(rh_budget_difference(rh_row_first_budget(row)));
        steps = rh_words_listed(pool, steps, step, listed, count);
        ours = rh_words_listed(pool, ours, rh_words(pool, "%.3f", error), listed, count);
        printed = rh_words_listed(pool, printed, rh_words(pool, "%.3f", row->plan->printed.error), listed, count);
        listed++;
    }
    const char *on_gap = " That gap is more than noise. The paper does not say what it does when the hop "
                         "probabilities sum past 1; we scale them to 1.";
    rh_page_add_item(page, lead_of(page, study, "errors"), "At %s our errors are %s, where the paper has %s.%s", steps,
                     ours, printed, finding->is_below_printed ? on_gap : "");
}

static void on_coarse_steps(rh_page *page, const rh_study_list *studies, const rh_study *study)
{
    rh_coarse_step_finding finding;
    if (!rh_find_coarse_steps(studies, study, &finding)) return;
    on_biased_rows(page, study, &finding);
    if (!finding.cured) return;
    rh_page_add_item(
        page, lead_of(page, study, "cause"),
        "The bias comes from making one draw per half step: at %s the hop probabilities sum past 1 in %.1f%% of "
        "half steps. The exact jump process removes it, and leaves an error of %s ± %s at that step.",
        rh_row_label(finding.worst->plan, &page->pool), 100 * finding.worst->run->overfull_fraction,
        rh_words_brief(&page->pool, rh_budget_difference(rh_row_first_budget(finding.cured))),
        interval_shown(page, finding.cured));
}

static void on_intervals(rh_page *page, const rh_study *study)
{
    rh_value_range ratios;
    if (!rh_find_other_intervals(study, &ratios)) return;
    rh_page_add_item(page, lead_of(page, study, "intervals"),
                     "Ours are %.2g to %.2g times those printed, for the same sampling time. They come from the spread "
                     "between independent replicas.",
                     ratios.lower, ratios.upper);
}

static void on_hopping(rh_page *page, const rh_study *study)
{
    rh_hopping_finding finding;
    if (!rh_find_gain_from_hopping(study, &finding)) return;
    const char *on_limit = "";
    if (finding.summed)
        on_limit = rh_words(&page->pool, " In the limit η = ∞, which the paper leaves open, it is %s.",
                            interval_shown(page, finding.summed));
    rh_page_add_item(page, lead_of(page, study, "hopping"),
                     "Faster hops do help: the interval falls from %s at η = %g to %s at η = %g.%s",
                     interval_shown(page, finding.slowest), finding.slowest->run->settings.eta,
                     interval_shown(page, finding.fastest), finding.fastest->run->settings.eta, on_limit);
}

void rh_add_findings(rh_page *page, const rh_study_list *studies)
{
    rh_page_add(page, RH_HEADING, "Where these runs differ from the paper");
    on_references(page, studies);
    for (const rh_study *study = studies->items; study < studies->items + studies->count; study++) {
        on_bead_bias(page, study);
        on_noise_alone(page, study);
        on_coarse_steps(page, studies, study);
        on_intervals(page, study);
        on_hopping(page, study);
    }
    const rh_setting_list notes = studies->plans->notes;
    for (size_t i = 0; i < notes.count; i++)
        rh_page_add_item(page, notes.items[i].name, "%s", notes.items[i].value);
}
