/* Decides whether a difference is larger than its budget explains:
 *
 *     |remainder| <= noise of the remainder * t(1 - alpha / 2) / t(0.975) + slack of the biases + error of the exact
 * value
 *
 * with Student's t, because the intervals come from the spread between a finite number of replicas. */
#include "compare/budget.h"

#include <gsl/gsl_cdf.h>
#include <math.h>

/* Averages over replicas are not quite normal, and a run's length may depend on its interval. Spending only part of
 * the allowed chance of a false alarm leaves room for both. */
static const double ALARM_SPENT = 0.5;

/* What tables of the potential and single-precision noise may cost, against the spread; and rounding, against the
 * value. They matter only where an estimator has no variance, such as one that is constant by symmetry. */
static const double ARITHMETIC = 1e-6, ROUNDING = 1e-11;

const char *rh_verdict_name(rh_verdict verdict)
{
    static const char *const names[] = {"pass", "biased", "inconclusive", "fail"};
    return names[verdict];
}

rh_verdict rh_verdict_worse(rh_verdict a, rh_verdict b)
{
    return a > b ? a : b;
}

rh_status rh_verdict_status(rh_verdict verdict)
{
    return verdict == RH_VERDICT_FAIL ? RH_DISAGREE : verdict == RH_VERDICT_INCONCLUSIVE ? RH_UNRELIABLE : RH_OK;
}

/* With bias = c h^p, value - other = bias (1 - ratio^p). Two runs cannot confirm p, so the slack is the distance
 * between the estimates for p = 1 and p = 2. */
rh_bias rh_bias_estimate(rh_measured run, rh_measured other, double ratio, double order)
{
    const double change = run.value - other.value, weight = 1 / (1 - pow(ratio, order));
    return (rh_bias){.source = RH_BIAS_ESTIMATED,
                     .size = weight * change,
                     .slack = fabs(change * (1 / (1 - ratio) - 1 / (1 - ratio * ratio))),
                     .weight = weight,
                     .other_ci95 = other.ci95};
}

const char *rh_budget_doubt(const rh_budget *budget)
{
    return budget->doubt ? budget->doubt : budget->bead.doubt ? budget->bead.doubt : budget->step.doubt;
}

static double remainder_ci95(const rh_budget *b)
{
    const double own = (1 - b->bead.weight - b->step.weight) * b->sampled.ci95;
    return hypot(own, hypot(b->bead.weight * b->bead.other_ci95, b->step.weight * b->step.other_ci95));
}

static rh_verdict decide(const rh_budget *b, double ci95, double resolution)
{
    const bool is_known = !isnan(b->exact) && b->bead.source != RH_BIAS_UNKNOWN && b->step.source != RH_BIAS_UNKNOWN;
    if (!is_known || rh_budget_doubt(b)) return RH_VERDICT_INCONCLUSIVE; /* no budget to hold it to */
    if (!(fabs(b->remainder) <= b->allowance)) return RH_VERDICT_FAIL;
    const double tolerance = fmax(b->tolerance, resolution);
    if (!(b->sampled.ci95 + fabs(b->step.size) <= tolerance)) return RH_VERDICT_INCONCLUSIVE;
    /* With a handful of replicas Student's t excuses nearly anything, which is no reason to pass it. */
    const double plain_allowance = 4 * ci95 + b->bead.slack + b->step.slack + b->exact_error;
    return fabs(b->remainder) <= fmax(plain_allowance, tolerance) ? RH_VERDICT_PASS : RH_VERDICT_INCONCLUSIVE;
}

void rh_budget_judge(rh_budget *budget, double false_alarm)
{
    const double freedom = fmax(budget->freedom, 1), ci95 = remainder_ci95(budget);
    const double widening =
        gsl_cdf_tdist_Qinv(ALARM_SPENT * false_alarm / 2, freedom) / gsl_cdf_tdist_Qinv(0.025, freedom);
    const double resolution = ARITHMETIC * budget->spread + ROUNDING * fabs(budget->exact);
    budget->remainder = budget->sampled.value - budget->exact - budget->bead.size - budget->step.size;
    budget->allowance = widening * ci95 + budget->bead.slack + budget->step.slack + budget->exact_error + resolution;
    budget->verdict = decide(budget, ci95, resolution);
}

double rh_budget_error(const rh_budget *budget)
{
    return budget->sampled.value - budget->exact;
}

double rh_mean_squared_error(double error, double ci95)
{
    return error * error + (ci95 / 1.96) * (ci95 / 1.96);
}

void rh_power_fit_add(rh_power_fit *fit, double x, double y)
{
    const double u = log(x), v = log(fabs(y));
    if (isfinite(u) && isfinite(v))
        *fit = (rh_power_fit){fit->count + 1, fit->x + u, fit->y + v, fit->xx + u * u, fit->xy + u * v};
}

double rh_power_fit_order(const rh_power_fit *fit)
{
    const double variance = fit->count * fit->xx - fit->x * fit->x;
    return variance > 1e-9 ? (fit->x * fit->y - fit->count * fit->xy) / variance : (double)NAN;
}

double rh_power_fit_at(const rh_power_fit *fit, double x)
{
    return exp(fit->y / fit->count - rh_power_fit_order(fit) * (log(x) - fit->x / fit->count));
}
