#include "compare/paper/findings.h"

#include "compare/study/bead_convergence.h"
#include "compare/study/study_verdict.h"

#include <math.h>

/* Half of the last of the six decimals that the paper prints. */
static const double rounding_of_printed_reference = 5e-7;
/* Orders are whole numbers, so two fits that differ by more than this stand for different ones. */
static const double least_difference_in_order = 0.5;
/* Two intervals from runs of the paper's length may differ by such a factor through chance alone. */
static const double chance_ratio_of_intervals = 1.5;

static rh_measured sampled_in(const rh_study_row *row)
{
    return rh_row_first_budget(row)->sampled;
}

bool rh_find_reference_offset(const rh_study_list *studies, const rh_study *study, double *offset)
{
    const double printed = study->plan->criteria.printed_reference;
    for (const rh_study *earlier = studies->items; earlier < study; earlier++)
        if (earlier->plan->criteria.printed_reference == printed) return false;
    const rh_exact_term exact = rh_row_first_budget(&study->rows[0])->exact;
    *offset = fabs(printed - exact.value);
    return printed != 0 && *offset > rounding_of_printed_reference + exact.error;
}

bool rh_find_other_order(const rh_study *study, rh_order_finding *finding)
{
    rh_power_fit printed_fit = {0};
    bool is_within_noise = true;
    for (size_t r = 0; r < study->row_count; r++) {
        const rh_study_row *row = &study->rows[r];
        if (!row->plan->is_printed) continue;
        const rh_printed_result *printed = &row->plan->printed;
        const rh_error_budget *budget = rh_row_first_budget(row);
        /* The paper's errors are against its own reference value. */
        const double bias = budget->exact.value + budget->bead_bias.size - study->plan->criteria.printed_reference;
        rh_power_fit_add(&printed_fit, (double)row->run->settings.beads, printed->error);
        is_within_noise &= fabs(printed->error - fabs(bias)) <= printed->ci95;
    }
    *finding = (rh_order_finding){.exact_order = rh_study_bead_order(study, 0),
                                  .printed_order = rh_power_fit_order(&printed_fit),
                                  .is_within_noise = is_within_noise};
    return fabs(finding->exact_order - finding->printed_order) > least_difference_in_order;
}

bool rh_find_noise_alone(const rh_study *study, rh_value_range *intervals)
{
    rh_value_range time_steps = rh_range_empty();
    *intervals = rh_range_empty();
    for (size_t r = 0; r < study->row_count; r++) {
        const rh_study_row *row = &study->rows[r];
        const bool has_one_setting = row->plan->settings.count == 1;
        if (!has_one_setting || !row->plan->is_printed) return false;
        if (rh_row_first_budget(row)->verdict != RH_VERDICT_PASS) return false;
        rh_range_include(intervals, sampled_in(row).ci95);
        rh_range_include(&time_steps, row->run->settings.dt);
    }
    return rh_range_width(time_steps) > 0;
}

bool rh_row_is_printed_and_biased(const rh_study_row *row)
{
    return row->plan->is_printed && rh_row_first_budget(row)->verdict == RH_VERDICT_BIASED;
}

/* From a later study that repeats this one with exact hops, and passes throughout. */
static const rh_study_row *cured_row(const rh_study_list *studies, const rh_study *study, const rh_study_row *biased)
{
    for (const rh_study *later = study + 1; later < studies->items + studies->count; later++) {
        if (later->beside != study || rh_study_verdict(later) != RH_VERDICT_PASS) continue;
        const rh_study_row *row = &later->rows[biased - study->rows];
        const rh_measured cured = sampled_in(row), before = sampled_in(biased);
        const bool stands_clear = fabs(cured.value - before.value) > hypot(cured.ci95, before.ci95);
        if (row->run->settings.hops == RH_HOPS_EXACT && stands_clear) return row;
    }
    return NULL;
}

bool rh_find_coarse_steps(const rh_study_list *studies, const rh_study *study, rh_coarse_step_finding *finding)
{
    *finding = (rh_coarse_step_finding){0};
    for (size_t r = 0; r < study->row_count; r++) {
        const rh_study_row *row = &study->rows[r];
        if (!rh_row_is_printed_and_biased(row)) continue;
        const rh_printed_result *printed = &row->plan->printed;
        const double error = fabs(rh_budget_difference(rh_row_first_budget(row)));
        finding->biased_count++;
        finding->is_below_printed |= printed->error - error > hypot(printed->ci95, sampled_in(row).ci95);
        if (!finding->worst || row->run->overfull_fraction > finding->worst->run->overfull_fraction)
            finding->worst = row;
    }
    if (!finding->worst) return false;
    finding->cured = cured_row(studies, study, finding->worst);
    return true;
}

bool rh_find_other_intervals(const rh_study *study, rh_value_range *ratios)
{
    *ratios = rh_range_empty();
    for (size_t r = 0; r < study->row_count; r++) {
        const rh_study_row *row = &study->rows[r];
        if (row->plan->is_printed) rh_range_include(ratios, sampled_in(row).ci95 / row->plan->printed.ci95);
    }
    if (study->plan->presentation.is_shortened || ratios->lower > ratios->upper) return false;
    return ratios->lower > chance_ratio_of_intervals || ratios->upper < 1 / chance_ratio_of_intervals;
}

bool rh_find_gain_from_hopping(const rh_study *study, rh_hopping_finding *finding)
{
    *finding = (rh_hopping_finding){.slowest = &study->rows[0], .fastest = &study->rows[0]};
    for (size_t r = 0; r < study->row_count; r++) {
        const rh_study_row *row = &study->rows[r];
        const double eta = row->run->settings.eta;
        if (isinf(eta))
            finding->summed = row;
        else if (eta > finding->fastest->run->settings.eta)
            finding->fastest = row;
    }
    return finding->slowest->plan->is_printed &&
           sampled_in(finding->slowest).ci95 > chance_ratio_of_intervals * sampled_in(finding->fastest).ci95;
}
