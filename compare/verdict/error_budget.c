/* Decides whether a difference is larger than its budget explains. At a chance alpha of a false alarm, it is not if
 *
 *     |remainder| <= (95% interval of the remainder) t(1 - alpha / 2) / t(0.975) + systematic errors.
 *
 * The t are quantiles of Student's distribution, because the intervals come from the spread between a finite number of
 * replicas. Student, Biometrika 6, 1 (1908). */
#include "compare/verdict/error_budget.h"

#include <gsl/gsl_cdf.h>
#include <math.h>

/* A 95% interval leaves this much on each side, and for a normal distribution is this many standard errors. */
static const double tail_of_ci95 = 0.025, standard_errors_in_ci95 = 1.96;

/* Averages over replicas are not quite normal, and a run's length may depend on its interval. Spending only part of
 * the allowed chance of a false alarm leaves room for both. */
static const double false_alarm_spent = 0.5;

/* What tables of the potential and single-precision noise may cost, against the spread; and rounding, against the
 * value. They matter only where an estimator has no variance, such as one that is constant by symmetry. */
static const double arithmetic_error = 1e-6, rounding_error = 1e-11;

/* With a handful of replicas Student's t excuses nearly anything, which is no reason to pass it. So a remainder that
 * exceeds the tolerance passes only within this many 95% intervals: twice what many replicas would be allowed. */
static const double most_intervals_in_a_pass = 4;

/* Of the least spread. A value of a nearly empty state that agrees to this needs no reliable interval. */
static const double negligible_difference = 0.01;

/* Bonferroni's inequality: P(any of n tests fails) <= the sum of their chances, however they are correlated.
 * O. J. Dunn, J. Am. Stat. Assoc. 56, 52 (1961). */
double rh_false_alarm_of_each(double false_alarm, size_t count)
{
    return false_alarm / (double)count;
}

void rh_count_verdicts(rh_verdict_counts *counts, rh_budget_list budgets)
{
    for (size_t i = 0; i < budgets.count; i++)
        counts->of[budgets.items[i].verdict]++;
}

const char *rh_budget_why_unreliable(const rh_error_budget *budget)
{
    if (budget->why_unreliable) return budget->why_unreliable;
    if (budget->bead_bias.why_unreliable) return budget->bead_bias.why_unreliable;
    return budget->step_bias.why_unreliable;
}

double rh_budget_difference(const rh_error_budget *budget)
{
    return budget->sampled.value - budget->exact.value;
}

double rh_budget_remainder(const rh_error_budget *budget)
{
    return rh_budget_difference(budget) - budget->bead_bias.size - budget->step_bias.size;
}

/* M.S.E. = bias^2 + variance, as in the tables of J. Lu and Z. Zhou, J. Chem. Phys. 146, 154110 (2017). */
double rh_mean_squared_error(double difference, double ci95)
{
    const double standard_error = ci95 / standard_errors_in_ci95;
    return difference * difference + standard_error * standard_error;
}

double rh_budget_mean_squared_error(const rh_error_budget *budget)
{
    return rh_mean_squared_error(rh_budget_difference(budget), budget->sampled.ci95);
}

/* The remainder is linear in up to three independent runs: the main one, and one for each estimated bias. */
static double remainder_ci95(const rh_error_budget *budget)
{
    const rh_bias *bead = &budget->bead_bias, *step = &budget->step_bias;
    const double of_main_run = (1 - bead->weight - step->weight) * budget->sampled.ci95;
    const double of_other_runs = hypot(bead->weight * bead->second_ci95, step->weight * step->second_ci95);
    return hypot(of_main_run, of_other_runs);
}

static double with_systematic_errors(const rh_error_budget *budget, double noise)
{
    return noise + budget->bead_bias.systematic_error + budget->step_bias.systematic_error + budget->exact.error +
           budget->leeway;
}

static bool is_complete(const rh_error_budget *budget)
{
    return !isnan(budget->exact.value) && budget->bead_bias.source != RH_BIAS_UNKNOWN &&
           budget->step_bias.source != RH_BIAS_UNKNOWN;
}

/* The least difference that the arithmetic can show. The elements of a series come from the same sums, so one that
 * vanishes still has the rounding of the largest. */
static double resolution_of(const rh_error_budget *budget)
{
    return arithmetic_error * budget->spread + rounding_error * fmax(fabs(budget->exact.value), budget->series_size);
}

/* A sampler that never meets a state, as it should not, calls that unreliable. The exact value shows that it is right.
 */
static bool is_rightly_empty(const rh_error_budget *budget)
{
    if (budget->quantity.kind == RH_ENERGY || !(budget->spread < budget->least_spread)) return false;
    const double most = fabs(rh_budget_difference(budget)) + budget->sampled.ci95 + budget->exact.error;
    return budget->exact.converged && most <= fmin(negligible_difference * budget->least_spread, budget->tolerance);
}

bool rh_budget_needs_rounding(const rh_error_budget *budget)
{
    return budget->rounding > 0 && fabs(budget->remainder) > budget->allowance - budget->rounding;
}

static double needed_rounding(const rh_error_budget *budget)
{
    return rh_budget_needs_rounding(budget) ? budget->rounding : 0;
}

/* Whatever may excuse a difference counts against the tolerance, or a rough enough result would pass anything. */
double rh_budget_imprecision(const rh_error_budget *budget)
{
    return budget->sampled.ci95 + fabs(budget->step_bias.size) + rh_bias_bound(&budget->bead_bias) +
           needed_rounding(budget);
}

static rh_verdict decide(const rh_error_budget *budget, double ci95, double resolution)
{
    if (rh_budget_why_unreliable(budget)) return is_rightly_empty(budget) ? RH_VERDICT_PASS : RH_VERDICT_INCONCLUSIVE;
    if (!is_complete(budget) || isinf(ci95)) return RH_VERDICT_INCONCLUSIVE;
    if (!(fabs(budget->remainder) <= budget->allowance)) return RH_VERDICT_FAIL;
    const double tolerance = fmax(budget->tolerance, resolution);
    if (!(rh_budget_imprecision(budget) <= tolerance)) return RH_VERDICT_INCONCLUSIVE;
    const double plausible = with_systematic_errors(budget, most_intervals_in_a_pass * ci95) + needed_rounding(budget);
    return fabs(budget->remainder) <= fmax(plausible, tolerance) ? RH_VERDICT_PASS : RH_VERDICT_INCONCLUSIVE;
}

/* The interval that leaves out only `false_alarm`, in units of the 95% interval. */
static double student_widening(double false_alarm, double degrees_of_freedom)
{
    const double tail = false_alarm_spent * false_alarm / 2;
    return gsl_cdf_tdist_Qinv(tail, degrees_of_freedom) / gsl_cdf_tdist_Qinv(tail_of_ci95, degrees_of_freedom);
}

void rh_budget_judge(rh_error_budget *budget, double false_alarm)
{
    const double ci95 = remainder_ci95(budget);
    const double widening = student_widening(false_alarm, fmax(budget->degrees_of_freedom, 1));
    const double resolution = resolution_of(budget);
    budget->remainder = rh_budget_remainder(budget);
    budget->allowance = with_systematic_errors(budget, widening * ci95) + resolution + budget->rounding;
    budget->verdict = decide(budget, ci95, resolution);
}
