/* Sums are taken about the value at the densest point, so that a large constant part costs no digits. */
#include "reference/observables/average.h"

#include "reference/problem/messages.h"

#include <float.h>
#include <math.h>

/* About the value on a level with this share of the density, a variance keeps all but epsilon over the share. */
static const double least_central_share = 1e-6;
/* The weight that a grid loses may lie on a level that is nearly empty. So the sensitivity is at least this share of
 * the matrix's size on all levels. */
static const double least_share_of_size = 1e-2;
/* A matrix that is huge in the tails has a spread far above its mean, and an error within a share of that could leave
 * it no digit. So the sensitivity is at most this multiple of its mean magnitude. */
static const double most_times_magnitude = 1e3;
static const double element_rounding =
    8 * DBL_EPSILON; /* of a formula's value, and of a sum over the root of its terms */

typedef struct {
    double mean, square, size; /* <A>, <A^2>, and the mean of |A|^2 whichever level is occupied */
    double magnitude;          /* the mean of |A|, likewise */
} moments;

static void add_moments(const rh_ref_ensemble *ensemble, size_t point, const double complex *matrix, moments *sum)
{
    const size_t levels = ensemble->problem->levels;
    const double complex *rho = rh_ref_rho_at(ensemble, point);
    const double density = rh_ref_density_at(ensemble, point);
    if (density == 0) return;
    for (size_t row = 0; row < levels; row++)
        for (size_t column = 0; column < levels; column++) {
            const double complex element = matrix[row * levels + column];
            if (element == 0) continue;
            sum->mean += creal(element * rho[column * levels + row]);
            sum->magnitude += fabs(density) * (fabs(creal(element)) + fabs(cimag(element)));
            sum->size += density * creal(element * conj(element));
            for (size_t other = 0; other < levels; other++)
                sum->square += creal(element * matrix[column * levels + other] * rho[other * levels + row]);
        }
}

static size_t densest_point(const rh_ref_ensemble *ensemble)
{
    size_t densest = 0;
    for (size_t point = 1; point < ensemble->point_count; point++)
        if (rh_ref_density_at(ensemble, point) > rh_ref_density_at(ensemble, densest)) densest = point;
    return densest;
}

/* The first level that is not all but empty at the point. */
static size_t central_level(const rh_ref_ensemble *ensemble, size_t point)
{
    const size_t levels = ensemble->problem->levels;
    const double least = least_central_share * rh_ref_density_at(ensemble, point);
    size_t level = 0;
    while (level + 1 < levels && creal(rh_ref_rho_at(ensemble, point)[level * (levels + 1)]) < least)
        level++;
    return level;
}

rh_status rh_ref_average(const rh_ref_ensemble *ensemble, size_t observable, rh_ref_estimate *estimate,
                         rh_pool *scratch, rh_error *error)
{
    const rh_ref_problem *problem = ensemble->problem;
    const size_t levels = problem->levels, area = levels * levels, point_count = ensemble->point_count;
    double complex *matrix = RH_NEW(scratch, double complex, area);
    if (!matrix) return RH_OUT_OF_MEMORY(error);
    const size_t densest = densest_point(ensemble);
    moments sum = {0};
    double centre = 0;
    for (size_t i = 0; i < point_count; i++) {
        const size_t point = (densest + i) % point_count;
        double position[RH_REF_AXES];
        rh_ref_ensemble_position(ensemble, point, position);
        if (!rh_ref_matrix_at(problem, observable, position, matrix)) {
            if (rh_ref_density_at(ensemble, point) > RH_REF_NO_DENSITY)
                return rh_ref_refuse_not_finite(problem, position, error);
            continue;
        }
        if (point == densest) centre = creal(matrix[central_level(ensemble, point) * (levels + 1)]);
        for (size_t level = 0; level < levels; level++)
            matrix[level * (levels + 1)] -= centre;
        add_moments(ensemble, point, matrix, &sum);
    }
    const double spread = sqrt(fmax(sum.square - sum.mean * sum.mean, 0));
    const double most = most_times_magnitude * sum.magnitude;
    *estimate = (rh_ref_estimate){
        .value = centre + sum.mean,
        .spread = spread,
        .sensitivity = fmin(fmax(spread, least_share_of_size * sqrt(fabs(sum.size))), most),
        .rounding = element_rounding * (fabs(centre) + fmin(sqrt(fabs(sum.size)), most) * sqrt((double)point_count))};
    return RH_OK;
}
