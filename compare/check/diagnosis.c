/* The suggestions extrapolate one run: noise falls as 1 / sqrt(time), step bias as dt^2, and bead bias with the order
 * of the link. Their margins are judgements, not fits. */
#include "compare/check/diagnosis.h"

#include "compare/check/curve_terms.h"
#include "compare/check/run_length.h"
#include "compare/solvers/budget_terms.h"

#include <math.h>

/* The step takes the blame if its bias stands above its own noise, and uses this much of the tolerance. */
static const double blamed_step_share = 0.5;
/* The parts of the tolerance that a suggested step and a suggested time aim at. Together they leave room for chance. */
static const double aimed_step_share = 0.25, aimed_noise_share = 0.5;
/* A smaller change in the time would be lost in the scatter of the interval. */
static const double least_growth_in_time = 2;
/* The next run will have a somewhat different interval, and should still pass. */
static const double tolerance_margin = 1.5;

double rh_suggested_tolerance(const rh_error_budget *budget)
{
    return tolerance_margin * rh_budget_imprecision(budget);
}

double rh_suggested_beads(const rh_check *check, const rh_error_budget *budget)
{
    const double excess = fabs(budget->bead_bias.size) / budget->tolerance;
    /* Every link is of second order until a level can couple to two others. */
    const double order = check->task.c->levels > 2 ? rh_least_order_of_link(rh_check_link(check)) : 2;
    return ceil((double)budget->beads * pow(excess, 1 / order));
}

double rh_suggested_time_step(const rh_check *check, const rh_error_budget *budget)
{
    const double aimed_bias = aimed_step_share * budget->tolerance;
    return check->runs.main->settings.dt * sqrt(aimed_bias / fabs(budget->step_bias.size));
}

double rh_suggested_time(const rh_check *check, const rh_error_budget *budget)
{
    const double excess = budget->sampled.ci95 / (aimed_noise_share * budget->tolerance);
    return check->runs.main->settings.time * fmax(least_growth_in_time, pow(excess, 2));
}

/* Bead bias is no fault of the code, and does not change the verdict. */
static bool has_too_few_beads(const rh_error_budget *budget)
{
    const bool is_large = budget->tolerance > 0 && fabs(budget->bead_bias.size) > budget->tolerance;
    const double exact_error = isnan(budget->exact.error) ? 0 : budget->exact.error;
    return is_large && rh_bias_is_significant(&budget->bead_bias, budget->sampled.ci95, exact_error);
}

static rh_check_diagnosis cause_of_imprecision(const rh_check *check, const rh_error_budget *budget)
{
    if (rh_budget_imprecision(budget) <= budget->tolerance) return RH_TOO_FEW_REPLICAS;
    if (rh_budget_needs_rounding(budget) && budget->sampled.ci95 < budget->tolerance) return RH_TOO_FEW_DIGITS;
    if (check->request.is_external) return RH_EXTERNAL_TOO_NOISY;
    if (rh_ring_is_too_coarse(budget)) return RH_RING_TOO_COARSE;
    const double step_bias = fabs(budget->step_bias.size);
    const bool is_above_noise = step_bias > rh_bias_ci95(&budget->step_bias, budget->sampled.ci95);
    return is_above_noise && step_bias > blamed_step_share * budget->tolerance ? RH_STEP_TOO_LONG : RH_RUN_TOO_SHORT;
}

static rh_check_diagnosis cause_of_failure(const rh_check *check, const rh_error_budget *budget)
{
    if (check->request.is_external) return budget->beads ? RH_SUSPECT_EXTERNAL_RING : RH_SUSPECT_EXTERNAL_BEADS;
    const rh_case *c = check->task.c;
    for (size_t j = 0; j < c->dimension; j++)
        if (c->coordinates[j].boundary == RH_BOXED) return RH_SUSPECT_BOX;
    return check->runs.main->settings.start == RH_START_PAPER ? RH_SUSPECT_MISSED_WELL : RH_SUSPECT_SOLVER;
}

rh_check_diagnosis rh_check_diagnose(const rh_check *check, const rh_error_budget *budget)
{
    const bool has_exact_value = rh_is_on_curve(check, budget) ? check->quantum_curve.result : check->quantum.result;
    if (check->is_unfinished || (budget->verdict == RH_VERDICT_PASS && rh_budget_why_unreliable(budget)))
        return RH_NOTHING_TO_CHANGE;
    if (budget->why_unreliable) return RH_VALUE_UNRELIABLE;
    if (rh_budget_why_unreliable(budget)) return RH_BIAS_RUN_UNRELIABLE;
    if (budget->step_bias.source == RH_BIAS_UNKNOWN) return RH_NO_STEP_BIAS_ESTIMATE;
    if (budget->bead_bias.source == RH_BIAS_UNKNOWN && has_exact_value) return RH_NO_BEAD_BIAS_ESTIMATE;
    if (budget->verdict == RH_VERDICT_PASS || !has_exact_value)
        return has_too_few_beads(budget) ? RH_TOO_FEW_BEADS : RH_NOTHING_TO_CHANGE;
    if (budget->verdict == RH_VERDICT_INCONCLUSIVE) return cause_of_imprecision(check, budget);
    return cause_of_failure(check, budget);
}
