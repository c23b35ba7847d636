/* S(w) = the integral of C(t) cos(wt) exp(-(width t)^2 / 2) / pi from t = 0, by the trapezoid rule. That is exact but
 * for lines above pi over the spacing, which fold back. It is linear in C, so each unit's deviation goes the same way.
 */
#include "pimd/statistics/spectrum.h"

#include "pimd/statistics/averages.h"

enum { POINTS_PER_WIDTH = 4, MOST_POINTS_FOR_A_TIME = 4 };

static double dot(const double *a, const double *b, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += a[i] * b[i];
    return sum;
}

/* What each point's interval has beside its noise. These may all pull one way. */
static void find_allowances(const rh_sampled_correlation *sampled, double quantile, double *allowances)
{
    for (size_t i = 0; i < sampled->count; i++) {
        double variance = 0;
        for (size_t unit = 0; unit < sampled->units; unit++)
            variance += pow(sampled->deviations[unit * sampled->count + i], 2);
        allowances[i] = sqrt(fmax(pow(sampled->points[i].ci95, 2) - quantile * quantile * variance, 0));
    }
}

rh_function_table rh_sampled_spectrum(const rh_sampled_correlation *sampled, bool is_extrapolated, rh_pool *pool)
{
    const rh_function_table *curve = &sampled->function.curve;
    const size_t times = curve->count;
    const double width = sampled->function.width, step = curve->at[times - 1] / (double)(times - 1);
    const double spacing = fmax(width / POINTS_PER_WIDTH, M_PI / step / (double)(MOST_POINTS_FOR_A_TIME * times));
    const size_t half = (size_t)(M_PI / step / spacing), count = 2 * half + 1;
    double *at = RH_NEW(pool, double, count), *value = RH_NEW(pool, double, count), *ci95 = RH_NEW(pool, double, count);
    double *weights = RH_NEW(pool, double, times), *allowances = RH_NEW(pool, double, times);
    const rh_function_table spectrum = {
        .count = count, .at = at, .value = value, .imag = RH_NEW(pool, double, count), .error = ci95};
    if (pool->failed) return (rh_function_table){0};
    const double quantile = rh_noise_quantile((double)sampled->units - 1, 0.05);
    find_allowances(sampled, quantile, allowances);
    for (size_t n = 0; n <= half; n++) {
        double variance = 0, allowance = 0, bias = 0;
        for (size_t i = 0; i < times; i++) {
            const double t = curve->at[i], share = i == 0 || i == times - 1 ? step / 2 : step;
            weights[i] = share / M_PI * cos((double)n * spacing * t) * exp(-pow(width * t, 2) / 2);
            allowance += fabs(weights[i]) * allowances[i];
            if (is_extrapolated) bias += fabs(weights[i]) * sampled->points[i].bead_bias;
        }
        for (size_t unit = 0; unit < sampled->units; unit++)
            variance += pow(dot(weights, sampled->deviations + unit * times, times), 2);
        at[half - n] = -(double)n * spacing;
        at[half + n] = (double)n * spacing;
        value[half - n] = value[half + n] = dot(weights, curve->value, times);
        ci95[half - n] = ci95[half + n] = hypot(quantile * sqrt(variance), allowance) + bias;
    }
    return spectrum;
}
