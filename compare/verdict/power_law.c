/* p = -cov(u, v) / var(u), and the line goes through the means of u and v. */
#include "compare/verdict/power_law.h"

#include <math.h>

/* Above what rounding leaves of equal x, and below the 6e-8 of the two closest rings, of 4095 and 4096 beads. */
static const double least_scaled_variance = 1e-9;

void rh_power_fit_add(rh_power_fit *fit, double x, double y)
{
    const double u = log(x), v = log(fabs(y));
    if (!isfinite(u) || !isfinite(v)) return;
    fit->count += 1;
    fit->sum_u += u;
    fit->sum_v += v;
    fit->sum_uu += u * u;
    fit->sum_uv += u * v;
}

double rh_power_fit_order(const rh_power_fit *fit)
{
    const double scaled_variance = fit->count * fit->sum_uu - fit->sum_u * fit->sum_u; /* count^2 var(u) */
    if (!(scaled_variance > least_scaled_variance)) return NAN;
    return (fit->sum_u * fit->sum_v - fit->count * fit->sum_uv) / scaled_variance;
}

double rh_power_fit_at(const rh_power_fit *fit, double x)
{
    const double mean_u = fit->sum_u / fit->count, mean_v = fit->sum_v / fit->count;
    return exp(mean_v - rh_power_fit_order(fit) * (log(x) - mean_u));
}
