/* The n units' values at one point, less the truth, make a direction in n dimensions, and Student's t measures how near
 * that is to (1, ..., 1). From point to point the direction traces a path on the sphere. If the noise is normal and the
 * code correct, every turn of that path is as likely as any other, so the chance that some |t| exceeds c is the share
 * of the sphere in a tube round the path. With nu = n - 1, and L the length of the path, that is at most
 *
 *     P(|t| > c) + (L / pi) (1 + c^2 / nu)^(-(nu - 1) / 2).
 *
 * H. Hotelling, Am. J. Math. 61, 440 (1939); D. Q. Naiman, Ann. Statist. 14, 896 (1986). L comes from the sample itself
 * and no matrix is inverted, so this holds for few units, and for points that are nearly collinear. */
#include "compare/verdict/band.h"

#include <gsl/gsl_cdf.h>
#include <math.h>

enum { BISECTIONS = 20 }; /* of a logarithm that spans less than 13: far finer than a chance is ever stated */

static double scalar_product(rh_curve_noise noise, rh_band_point first, rh_band_point second)
{
    double sum = first.remainder * second.remainder / ((double)noise.units - 1);
    for (const double *unit = noise.deviations; unit < noise.deviations + noise.units * noise.points;
         unit += noise.points)
        sum += unit[first.index] * unit[second.index];
    return sum;
}

double rh_band_angle(rh_curve_noise noise, rh_band_point first, rh_band_point second)
{
    if (noise.units < 2) return M_PI_2;
    const double lengths = sqrt(scalar_product(noise, first, first)) * sqrt(scalar_product(noise, second, second));
    const double cosine = fabs(scalar_product(noise, first, second)) / lengths;
    return isfinite(cosine) ? acos(fmin(cosine, 1)) : M_PI_2;
}

/* A long step of the path costs less if the next point is counted as a test of its own. */
static double chance_of_any(const double *angles, size_t count, double degrees_of_freedom, double of_each)
{
    const double critical = gsl_cdf_tdist_Qinv(of_each / 2, degrees_of_freedom);
    const double per_angle = pow(1 + critical * critical / degrees_of_freedom, (1 - degrees_of_freedom) / 2) / M_PI;
    double chance = of_each;
    for (size_t i = 0; i < count; i++)
        chance += fmin(per_angle * angles[i], of_each);
    return chance;
}

double rh_band_false_alarm(const double *angles, size_t count, double degrees_of_freedom, double false_alarm)
{
    double safe = false_alarm / (double)(count + 1), unsafe = false_alarm;
    for (int step = 0; step < BISECTIONS; step++) {
        const double middle = sqrt(safe * unsafe);
        if (chance_of_any(angles, count, degrees_of_freedom, middle) <= false_alarm)
            safe = middle;
        else
            unsafe = middle;
    }
    return safe;
}
