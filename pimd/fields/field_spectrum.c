#include "pimd/fields/field_spectrum.h"

#include <gsl/gsl_integration.h>
#include <math.h>

enum { PANEL_POINTS = 8 }; /* as common/case/bath.h promises to be enough */

/* Added to a covariance's diagonal, as a share of it, so that fields which are all but alike keep a smooth factor. */
static const double ridge = 1e-12;

/* Below the first of these a series is good to rounding, and past the second sinh and cosh are equal. */
static const double series_limit = 0.1, large_argument = 20;

rh_field_spectrum rh_spectrum_of_bath(const rh_spectral_density *density, double *reorganisation, rh_pool *pool)
{
    const size_t panels = density->edge_count ? density->edge_count - 1 : 0;
    const size_t count = density->continuum ? PANEL_POINTS * panels : density->mode_count;
    double *frequencies = RH_NEW(pool, double, count), *amplitudes = RH_NEW(pool, double, count);
    gsl_integration_glfixed_table *rule = gsl_integration_glfixed_table_alloc(PANEL_POINTS);
    if (!rule) pool->failed = true;
    *reorganisation = 0;
    for (size_t j = 0; j < count && !pool->failed; j++) {
        rh_bath_mode mode = density->continuum ? (rh_bath_mode){0} : density->modes[j];
        if (density->continuum) {
            const double *panel = density->edges + j / PANEL_POINTS;
            double weight = 0;
            gsl_integration_glfixed_point(panel[0], panel[1], j % PANEL_POINTS, &mode.frequency, &weight, rule);
            mode.reorganisation =
                weight * rh_continuum_at(density->continuum, mode.frequency) / (M_PI * mode.frequency);
        }
        frequencies[j] = mode.frequency;
        *reorganisation += amplitudes[j] = fmax(mode.reorganisation, 0);
    }
    for (size_t j = 0; j<count && * reorganisation> 0; j++)
        amplitudes[j] = sqrt(amplitudes[j] / *reorganisation);
    if (rule) gsl_integration_glfixed_table_free(rule);
    return (rh_field_spectrum){
        .fields = 1, .mode_count = count, .frequencies = frequencies, .amplitudes = amplitudes, .is_bath = true};
}

/* Cholesky's factor, in place, of a packed triangle whose elements lie `spacing` apart. */
static void factorise(double *matrix, size_t order, size_t spacing)
{
    for (size_t i = 0; i < order; i++) {
        for (size_t j = 0; j <= i; j++) {
            double *element = &matrix[rh_packed(i, j) * spacing];
            const double least = ridge * *element;
            if (i == j && order > 1) *element += least;
            for (size_t k = 0; k < j; k++)
                *element -= matrix[rh_packed(i, k) * spacing] * matrix[rh_packed(j, k) * spacing];
            const double pivot = matrix[rh_packed(j, j) * spacing];
            *element = i == j ? sqrt(fmax(*element, least)) : pivot > 0 ? *element / pivot : 0;
        }
    }
}

rh_field_spectrum rh_spectrum_of_modes(size_t fields, size_t mode_count, const double *frequencies,
                                       const double *couplings, const double **mixing, rh_pool *pool)
{
    double *amplitudes = RH_NEW(pool, double, mode_count *fields), *root = RH_NEW(pool, double, rh_packed(fields, 0));
    *mixing = root;
    if (pool->failed) return (rh_field_spectrum){0};
    for (size_t j = 0; j < mode_count; j++) {
        double *a = amplitudes + j * fields;
        for (size_t row = 0; row < fields; row++) {
            a[row] = couplings[j * fields + row] / frequencies[j];
            for (size_t column = 0; column <= row; column++)
                root[rh_packed(row, column)] += a[row] * a[column];
        }
    }
    factorise(root, fields, 1);
    for (double *a = amplitudes; a < amplitudes + mode_count * fields; a += fields) {
        for (size_t row = 0; row < fields; row++) {
            for (size_t column = 0; column < row; column++)
                a[row] -= root[rh_packed(row, column)] * a[column];
            a[row] /= root[rh_packed(row, row)];
        }
    }
    return (rh_field_spectrum){
        .fields = fields, .mode_count = mode_count, .frequencies = frequencies, .amplitudes = amplitudes};
}

/* With x = w beta_N / 2 and s = sin(pi m / N), the sum over n is (sinh^2 x - s^2 (sinh x cosh x / x - 1)) over
 * (sinh^2 x + s^2). Both are divided by sinh^2 x here. */
typedef struct {
    double inverse_square; /* 1 / sinh^2 x */
    double loss;           /* (sinh x cosh x / x - 1) / sinh^2 x */
} slice_shape;

static slice_shape shape_at(double x)
{
    if (x > large_argument) return (slice_shape){.loss = 1 / x};
    const double square = pow(sinh(x), 2), z = 4 * x * x;
    const double series = z / 6 * (1 + z / 20 * (1 + z / 42 * (1 + z / 72 * (1 + z / 110))));
    const double excess = x < series_limit ? series : sinh(2 * x) / (2 * x) - 1;
    return square > 0 ? (slice_shape){.inverse_square = 1 / square, .loss = excess / square}
                      : (slice_shape){.inverse_square = (double)INFINITY};
}

/* A strength s of the potential and t of the kinetic energy make a mode's frequency sqrt(s t) times, and its pull s
 * times, as large. */
double *rh_field_map(const rh_field_spectrum *spectrum, double beta, size_t beads, rh_strengths strengths,
                     rh_pool *pool)
{
    const size_t fields = spectrum->fields, distinct = beads / 2 + 1;
    double *map = RH_NEW(pool, double, rh_packed(fields, 0) * beads), *rows = RH_NEW(pool, double, 2 * distinct);
    if (pool->failed) return map;
    const double pace = spectrum->is_bath ? strengths.baths : sqrt(strengths.potential * strengths.kinetic);
    const double pull = (spectrum->is_bath ? strengths.baths : strengths.potential) / pow(strengths.potential, 2);
    double *sines = rows, *shares = rows + distinct;
    for (size_t m = 0; m < distinct; m++)
        sines[m] = pow(sin(M_PI * (double)m / (double)beads), 2);
    shares[0] = pull;
    for (size_t j = 0; j < spectrum->mode_count; j++) {
        const slice_shape shape = shape_at(pace * spectrum->frequencies[j] * beta / (double)(2 * beads));
        for (size_t m = 1; m < distinct; m++)
            shares[m] = pull * (1 - sines[m] * shape.loss) / (1 + sines[m] * shape.inverse_square);
        const double *a = spectrum->amplitudes + j * fields;
        for (size_t row = 0; row < fields; row++)
            for (size_t column = 0; column <= row; column++)
                for (size_t m = 0; m < distinct; m++)
                    map[rh_packed(row, column) * beads + m] += a[row] * a[column] * shares[m];
    }
    for (size_t m = 0; m < distinct; m++)
        factorise(map + m, fields, beads);
    for (size_t e = 0; e < rh_packed(fields, 0); e++)
        for (size_t m = distinct; m < beads; m++)
            map[e * beads + m] = map[e * beads + beads - m];
    return map;
}
