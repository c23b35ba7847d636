#include "compare/report/study_tables.h"

#include "compare/report/quantity_words.h"
#include "compare/report/verdict_words.h"
#include "compare/study/bead_convergence.h"
#include "compare/study/varied_setting.h"

#include <math.h>

enum {
    PAPER_DIGITS = 3,    /* as in the paper's tables */
    BEAD_BIAS_DIGITS = 4 /* it has no noise, and the fourth digit shows its order to the eye */
};
/* Rarer overfull steps would read as 0.00%. */
static const double least_overfull_fraction = 1e-4;
/* A caption gives an exact value only in the digits that its error leaves alone, and in nine at most; a tree's
 * has a line for its error, and is given down to that.
 * rh_words_measured goes on to the second digit of what it is given, which these allow for. */
static const double caption_error_factor = 100, caption_resolution = 1e-7;

typedef enum {
    EXACT,
    EXACT_ERROR,
    VALUE,
    ERROR,
    PAPER_ERROR,
    CI95,
    PAPER_CI95,
    MSE,
    PAPER_MSE,
    BEAD_BIAS,
    BEAD_BOUND,
    OVERFULL,
    MEASURE_COUNT
} measure;

static const rh_toned_text titles[MEASURE_COUNT] = {[EXACT] = {.text = "Exact"},
                                                    [EXACT_ERROR] = {.text = "Exact value's error"},
                                                    [VALUE] = {.text = "Value"},
                                                    [ERROR] = {.text = "Error"},
                                                    [PAPER_ERROR] = {.text = "Error, paper", .tone = RH_QUOTED},
                                                    [CI95] = {.text = "95% C.I."},
                                                    [PAPER_CI95] = {.text = "95% C.I., paper", .tone = RH_QUOTED},
                                                    [MSE] = {.text = "M.S.E."},
                                                    [PAPER_MSE] = {.text = "M.S.E., paper", .tone = RH_QUOTED},
                                                    [BEAD_BIAS] = {.text = "Exact bead bias"},
                                                    [BEAD_BOUND] = {.text = "Bound on bead bias"},
                                                    [OVERFULL] = {.text = "Half steps with Σh > 1"}};

/* NAN where the row has none. */
static double measure_of(const rh_study_row *row, rh_quantity quantity, measure which)
{
    const rh_error_budget *budget = rh_row_budget(row, quantity);
    if (!budget || (titles[which].tone == RH_QUOTED && !row->plan->is_printed)) return NAN;
    const rh_pimd_settings *used = &row->run->settings;
    const bool has_single_hops = used->hops == RH_HOPS_SINGLE && isfinite(used->eta);
    const bool has_exact_bias = budget->bead_bias.source == RH_BIAS_EXACT;
    const double values[MEASURE_COUNT] = {
        [EXACT] = budget->exact.value,
        [EXACT_ERROR] = rh_is_from_tree(row->quantum) ? budget->exact.error : (double)NAN,
        [VALUE] = budget->sampled.value,
        [ERROR] = fabs(rh_budget_difference(budget)),
        [PAPER_ERROR] = row->plan->printed.error,
        [CI95] = budget->sampled.ci95,
        [PAPER_CI95] = row->plan->printed.ci95,
        [MSE] = rh_budget_mean_squared_error(budget),
        [PAPER_MSE] = row->plan->printed.mse,
        [BEAD_BIAS] = has_exact_bias ? budget->bead_bias.size : (double)NAN,
        [BEAD_BOUND] = row->run->extrapolated ? rh_bias_bound(&budget->bead_bias) : (double)NAN,
        [OVERFULL] = has_single_hops ? row->run->overfull_fraction : (double)NAN};
    return values[which];
}

static bool is_worth_a_line(const rh_study *study, rh_quantity quantity, measure which)
{
    if (which == EXACT && rh_plan_has_one_case(study->plan)) return false; /* the caption has it */
    for (size_t r = 0; r < study->row_count; r++) {
        const double value = measure_of(&study->rows[r], quantity, which);
        if (which == OVERFULL ? value >= least_overfull_fraction : !isnan(value)) return true;
    }
    return false;
}

static const char *measure_shown(rh_pool *pool, const rh_study_row *row, rh_quantity quantity, measure which)
{
    const double value = measure_of(row, quantity, which);
    if (which == EXACT || which == VALUE) return rh_words_measured(pool, value, measure_of(row, quantity, CI95));
    if (which == OVERFULL && !isnan(value)) return rh_words(pool, "%.2f%%", 100 * value);
    return rh_words_scientific(pool, value, PAPER_DIGITS);
}

static void add_measure(rh_page *page, rh_page_table *table, const rh_study *study, rh_quantity quantity, measure which)
{
    rh_toned_text cell = titles[which];
    rh_table_add_toned(page, table, cell);
    for (size_t r = 0; r < study->row_count; r++) {
        cell.text = measure_shown(&page->pool, &study->rows[r], quantity, which);
        rh_table_add_toned(page, table, cell);
    }
}

static bool has_one_time(const rh_study *study)
{
    for (size_t r = 1; r < study->row_count; r++)
        if (study->rows[r].run->settings.time != study->rows[0].run->settings.time) return false;
    return true;
}

static const char *caption_of(const rh_study *study, rh_quantity quantity, rh_pool *pool)
{
    const rh_study_presentation *presentation = &study->plan->presentation;
    const rh_study_row *first = &study->rows[0];
    const char *text = rh_words(pool, "%s of %s", rh_with_unit(quantity.name, quantity, pool), first->task.c->name);
    if (presentation->table)
        text = rh_words(pool, "Table %zu: %s", presentation->table, text);
    else if (presentation->title)
        text = rh_words(pool, "%s: %s", presentation->title, text);
    if (has_one_time(study))
        text = rh_words(pool, "%s, T = %s%s", text, rh_words_setting(pool, first->run->settings.time),
                        presentation->is_shortened ? " (shortened)" : "");
    if (!rh_plan_has_one_case(study->plan) || !first->quantum.result) return rh_words(pool, "%s.", text);
    const rh_exact_term exact = rh_row_budget(first, quantity)->exact;
    const double doubt = rh_is_from_tree(first->quantum) ? exact.error : caption_error_factor * exact.error;
    const double resolution = fmax(doubt, caption_resolution * fabs(exact.value));
    return rh_words(pool, "%s. Errors are against the exact value, %s.", text,
                    rh_words_measured(pool, exact.value, resolution));
}

/* The first setting heads the columns, and each of the others gets a line. */
static void add_settings(rh_page *page, rh_page_table *table, const rh_study *study)
{
    const rh_study_plan *plan = study->plan;
    rh_table_add(page, table, "Run");
    for (size_t r = 0; r < study->row_count; r++)
        rh_table_add(page, table, rh_row_label(&plan->rows[r], &page->pool));
    for (size_t k = 1; k < plan->rows[0].settings.count; k++) {
        rh_table_add(page, table, rh_setting_symbol(&plan->rows[0].settings.items[k]));
        for (size_t r = 0; r < study->row_count; r++)
            rh_table_add(page, table, rh_setting_value_shown(&plan->rows[r].settings.items[k]));
    }
}

static void add_runs_table(rh_page *page, const rh_study *study, rh_quantity quantity)
{
    rh_page_table *table = rh_page_add_table(page, caption_of(study, quantity, &page->pool), 1 + study->row_count);
    add_settings(page, table, study);
    for (measure which = 0; which < MEASURE_COUNT; which++)
        if (is_worth_a_line(study, quantity, which)) add_measure(page, table, study, quantity, which);
    rh_table_add(page, table, "Verdict");
    for (size_t r = 0; r < study->row_count; r++) {
        const rh_error_budget *budget = rh_row_budget(&study->rows[r], quantity);
        rh_table_add_toned(page, table, budget ? rh_verdict_shown(budget->verdict) : (rh_toned_text){.text = "–"});
    }
    if (study->row_count == 1) rh_table_transpose(page, table);
}

static void add_bead_bias_table(rh_page *page, const rh_study *study, size_t quantity)
{
    rh_pool *pool = &page->pool;
    const double order = rh_study_bead_order(study, quantity);
    if (isnan(order)) return;
    const char *caption = rh_words(pool, "The exact bead bias in %s of %s. Its fitted order in 1/N is %.2f.",
                                   study->quantities.items[quantity].name, study->rows[0].task.c->name, order);
    rh_page_table *table = rh_page_add_table(page, caption, 1 + study->ring_count);
    rh_table_add(page, table, "N");
    for (size_t ring = 0; ring < study->ring_count; ring++)
        rh_table_add(page, table, rh_words(pool, "%zu", study->rings[ring].beads));
    rh_table_add(page, table, "Bead bias");
    for (size_t ring = 0; ring < study->ring_count; ring++)
        rh_table_add(page, table,
                     rh_words_scientific(pool, rh_study_bead_bias(study, ring, quantity), BEAD_BIAS_DIGITS));
}

void rh_add_study_tables(rh_page *page, const rh_study *study)
{
    for (size_t i = 0; i < study->quantities.count; i++) {
        add_runs_table(page, study, study->quantities.items[i]);
        add_bead_bias_table(page, study, i);
    }
}
