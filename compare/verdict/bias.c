/* Richardson's estimate. If a step h leaves the bias c h^p, then runs at h and at r h give
 *
 *     bias(h) = (value(h) - value(r h)) / (1 - r^p)
 *
 * L. F. Richardson and J. A. Gaunt, Phil. Trans. R. Soc. A 226, 299 (1927). */
#include "compare/verdict/bias.h"

#include <math.h>

/* Two 95% intervals are about four standard errors, which chance hardly ever gives. */
static const double significant_intervals = 2;

rh_bias rh_bias_unknown(void)
{
    return (rh_bias){.source = RH_BIAS_UNKNOWN, .size = NAN};
}

double rh_bias_bound(const rh_bias *bias)
{
    return bias->source == RH_BIAS_BOUNDED || bias->source == RH_BIAS_ESTIMATED ? bias->systematic_error : 0;
}

/* Two runs cannot confirm p, so the systematic error is the distance between the estimates for p = 1 and p = 2. */
rh_bias rh_bias_estimate(rh_measured run, rh_measured second, double ratio, double order)
{
    const double change = run.value - second.value;
    const double weight = 1 / (1 - pow(ratio, order));
    const double first_order_weight = 1 / (1 - ratio);
    const double second_order_weight = 1 / (1 - ratio * ratio);
    return (rh_bias){.source = RH_BIAS_ESTIMATED,
                     .size = weight * change,
                     .systematic_error = fabs(change * (first_order_weight - second_order_weight)),
                     .weight = weight,
                     .second_ci95 = second.ci95};
}

double rh_bias_ci95(const rh_bias *bias, double value_ci95)
{
    return fabs(bias->weight) * hypot(value_ci95, bias->second_ci95);
}

bool rh_bias_is_significant(const rh_bias *bias, double value_ci95, double other_error)
{
    return fabs(bias->size) > significant_intervals * rh_bias_ci95(bias, value_ci95) + other_error;
}
