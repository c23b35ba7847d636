#include "compare/study/study_verdict.h"

#include "compare/study/bead_convergence.h"
#include "compare/study/varied_setting.h"

#include <math.h>

/* The fitted order has a little of the next term in it. */
static const double bead_order_tolerance = 0.1;
/* The paper prints six decimals from a grid of its own, and the last of them is off. */
static const double printed_reference_tolerance = 5e-6;

static rh_verdict verdict_on_criterion(double asked, double found, double tolerance)
{
    if (asked == 0) return RH_VERDICT_PASS;
    if (isnan(found)) return RH_VERDICT_INCONCLUSIVE;
    return fabs(found - asked) <= tolerance ? RH_VERDICT_PASS : RH_VERDICT_FAIL;
}

rh_verdict rh_verdict_on_bead_order(const rh_study *study)
{
    return verdict_on_criterion(study->plan->criteria.bead_order, rh_study_bead_order(study, 0), bead_order_tolerance);
}

rh_verdict rh_verdict_on_printed_reference(const rh_study *study)
{
    const double exact = rh_row_first_budget(&study->rows[0])->exact.value;
    return verdict_on_criterion(study->plan->criteria.printed_reference, exact, printed_reference_tolerance);
}

static bool is_finer(const rh_pimd_result *run, const rh_pimd_result *other)
{
    if (other->free_of_step_bias) return run->settings.beads > other->settings.beads;
    return run->settings.dt < other->settings.dt || run->free_of_step_bias ||
           run->overfull_fraction < other->overfull_fraction;
}

/* A difference may be put down to the step, in time or in beta / N, only where a finer step on the same case does away
 * with it. */
static bool finer_step_passes(const rh_study *study, const rh_study_row *biased, rh_quantity quantity)
{
    for (size_t r = 0; r < study->row_count; r++) {
        const rh_study_row *row = &study->rows[r];
        if (!rh_rows_have_one_case(row->plan, biased->plan) || !is_finer(row->run, biased->run)) continue;
        const rh_error_budget *budget = rh_row_budget(row, quantity);
        if (budget && budget->verdict == RH_VERDICT_PASS) return true;
    }
    return false;
}

static rh_verdict counted_verdict(const rh_study *study, const rh_study_row *row, const rh_error_budget *budget)
{
    if (budget->verdict != RH_VERDICT_BIASED) return budget->verdict;
    return finer_step_passes(study, row, budget->quantity) ? RH_VERDICT_PASS : RH_VERDICT_INCONCLUSIVE;
}

rh_verdict rh_study_verdict(const rh_study *study)
{
    rh_verdict verdict = rh_verdict_worse(rh_verdict_on_bead_order(study), rh_verdict_on_printed_reference(study));
    if (study->rows_run < study->plan->row_count) verdict = rh_verdict_worse(verdict, RH_VERDICT_INCONCLUSIVE);
    for (size_t r = 0; r < study->row_count; r++) {
        const rh_study_row *row = &study->rows[r];
        if (!row->budgets.count) verdict = rh_verdict_worse(verdict, RH_VERDICT_INCONCLUSIVE);
        for (size_t i = 0; i < row->budgets.count; i++)
            verdict = rh_verdict_worse(verdict, counted_verdict(study, row, &row->budgets.items[i]));
    }
    return verdict;
}

rh_verdict rh_studies_verdict(const rh_study_list *studies)
{
    rh_verdict verdict = studies->count && !studies->is_partial ? RH_VERDICT_PASS : RH_VERDICT_INCONCLUSIVE;
    for (size_t i = 0; i < studies->count; i++)
        verdict = rh_verdict_worse(verdict, rh_study_verdict(&studies->items[i]));
    return rh_verdict_worse(verdict, studies->dynamics.verdict);
}

rh_row_diagnosis rh_diagnose_row(const rh_study_row *row, const rh_error_budget *budget)
{
    if (budget->verdict == RH_VERDICT_PASS) return RH_ROW_AS_EXPECTED;
    if (budget->verdict == RH_VERDICT_FAIL) return RH_ROW_DISAGREES;
    if (budget->verdict == RH_VERDICT_BIASED && row->run->free_of_step_bias) return RH_ROW_HAS_BEAD_BIAS;
    if (budget->verdict == RH_VERDICT_BIASED) return row->plan->is_coarse ? RH_ROW_AS_EXPECTED : RH_ROW_HAS_STEP_BIAS;
    if (rh_budget_why_unreliable(budget)) return RH_ROW_UNRELIABLE;
    if (!row->quantum.result) return RH_ROW_WITHOUT_EXACT_VALUE;
    if (budget->bead_bias.source == RH_BIAS_UNKNOWN) return RH_ROW_WITHOUT_RING_VALUE;
    return budget->sampled.ci95 > budget->tolerance ? RH_ROW_TOO_NOISY : RH_ROW_TOO_FEW_REPLICAS;
}
