/* A thermal average sees linear modes only through K(nu) = sum_j c_j c_j^T / (w_j^2 + nu^2), at the Matsubara
 * frequencies nu = 2 pi n / beta. Projected on the span of the vectors c / (w^2 + nu_k^2), the modes' Hessian gives new
 * modes that match K and its slope at each nu_k, and lie below it elsewhere: a rational Krylov space (Ruhe, Linear
 * Algebra Appl. 58, 391 (1984)). What they lack at nu = 0 is made up by static fields, so K(0) is exact.
 *
 * What is missing of K changes a sudden hop between levels by the factor exp(-miss), with
 * miss = (size^2 / pi) integral dK(nu) / nu^2 dnu. A dressing makes up for its first order, where nu lies above the
 * system's gap. The heat capacity also sees K's curvature at the first nu_n. All that orders the fits, but is no part
 * of the error. */
#include "reference/modes/effective_modes.h"

#include "reference/linalg/dense.h"

#include <cblas.h>
#include <math.h>

enum { MOST_NODES = 24, PROBES = 64, CURVED_NODES = 2 };
static const double log_step = 0.1; /* of the difference that gives a curvature */
/* The nu_k are a geometric series. The best is taken of these starts, in units of 2 pi / beta, and these ratios. */
static const double node_starts[] = {1, 0.85}, node_ratios[] = {1.2, 1.4, 1.7, 2, 2.5, 3.2, 4.2, 6, 10};
enum { STARTS = sizeof node_starts / sizeof *node_starts, RATIOS = sizeof node_ratios / sizeof *node_ratios };
static const double first_probe = 0.8, probe_ratio = 1.3; /* from below the first nu, as C needs K's curvature there */
static const double rung_gain = 6;        /* so the change between rungs is well above the later one's error */
static const double least_novelty = 1e-8; /* of a vector's norm; K's error is of second order in what is dropped */
static const double series_below = 0.07;  /* there the series and the closed form both lose about 1e-14 */
static const double rounding = 1e-13;     /* of K */

typedef struct {
    const rh_ref_mode_set *modes;
    rh_ref_fit_request request;
    double gap, kernel[PROBES], curvatures[CURVED_NODES];
} fitter;

static double probe_at(const fitter *fit, size_t probe)
{
    return first_probe * 2 * M_PI / fit->request.beta * pow(probe_ratio, (double)probe);
}

/* The trace of K, with each operator in units of its size. */
static double kernel_at(const rh_ref_mode_set *modes, const double *sizes, double nu)
{
    double sum = 0;
    for (size_t column = 0; column < modes->columns; column++)
        for (size_t mode = 0; mode < modes->count; mode++) {
            const double w = modes->frequencies[mode];
            const double coupling = sizes[column] * modes->strengths[column * modes->count + mode] * w;
            sum += coupling * coupling / (w * w + nu * nu);
        }
    return sum;
}

/* nu^2 K'', by a central difference in ln nu. */
static double curvature_at(const rh_ref_mode_set *modes, const double *sizes, double nu)
{
    const double outer = kernel_at(modes, sizes, nu * exp(log_step)) + kernel_at(modes, sizes, nu * exp(-log_step));
    return (outer - 2 * kernel_at(modes, sizes, nu)) / (log_step * log_step);
}

static double miss_of(const fitter *fit, const rh_ref_mode_set *trial)
{
    double whole = 0, left = 0;
    for (size_t probe = 0; probe < PROBES; probe++) {
        const double nu = probe_at(fit, probe);
        const double part =
            fabs(fit->kernel[probe] - kernel_at(trial, fit->request.sizes, nu)) / nu * log(probe_ratio) / M_PI;
        whole += part;
        left += part / (1 + pow(nu / fit->gap, 2));
    }
    for (size_t n = 1; n <= CURVED_NODES; n++) {
        const double nu = (double)n * 2 * M_PI / fit->request.beta;
        left += fabs(fit->curvatures[n - 1] - curvature_at(trial, fit->request.sizes, nu)) / (nu * nu) * 2 /
                fit->request.beta;
    }
    return left + whole * whole;
}

/* Makes the vector after the first `count` orthonormal to those. False if it has nothing new. */
static bool orthonormalise(double *basis, size_t rows, size_t count)
{
    double *added = basis + count * rows;
    const double before = cblas_dnrm2((int)rows, added, 1);
    for (int pass = 0; pass < 2; pass++)
        for (const double *other = basis; other < added; other += rows)
            cblas_daxpy((int)rows, -cblas_ddot((int)rows, other, 1, added, 1), other, 1, added, 1);
    const double after = cblas_dnrm2((int)rows, added, 1);
    if (!(after > least_novelty * before)) return false;
    cblas_dscal((int)rows, 1 / after, added, 1);
    return true;
}

/* Gives the count of vectors. Each node's come from the last node's. */
static size_t span(const rh_ref_mode_set *modes, size_t nodes, double first_nu, double ratio, double *basis)
{
    const size_t rows = modes->count;
    size_t count = 0;
    for (size_t node = 0, first = 0, end = modes->columns; node < nodes; node++) {
        const double nu = first_nu * pow(ratio, (double)node);
        const size_t start = count;
        for (size_t from = first; from < end; from++) {
            for (size_t j = 0; j < rows; j++) {
                const double w = modes->frequencies[j];
                const double source = node == 0 ? w * modes->strengths[from * rows + j] : basis[from * rows + j];
                basis[count * rows + j] = source / (w * w + nu * nu);
            }
            count += orthonormalise(basis, rows, count);
        }
        first = start;
        end = count;
    }
    return count;
}

static rh_ref_matrix real_matrix(size_t rows, size_t columns, double *data)
{
    return (rh_ref_matrix){.rows = rows, .columns = columns, .parts = 1, .data = data};
}

static double overlap_at_zero(const rh_ref_mode_set *modes, size_t a, size_t b)
{
    return cblas_ddot((int)modes->count, modes->strengths + a * modes->count, 1, modes->strengths + b * modes->count,
                      1);
}

/* result = static fields for what `moving` lacks of K(0), and then `moving` itself. */
static rh_status add_static_fields(const rh_ref_mode_set *modes, const rh_ref_mode_set *moving, rh_ref_mode_set *result,
                                   rh_pool *pool, rh_error *error)
{
    const size_t columns = modes->columns;
    double *lack = RH_NEW(pool, double, columns *columns), *values = RH_NEW(pool, double, columns);
    double *frequencies = RH_NEW(pool, double, columns + moving->count);
    double *strengths = RH_NEW(pool, double, (columns + moving->count) * columns);
    if (pool->failed) return RH_OUT_OF_MEMORY(error);
    double trace = 0;
    for (size_t a = 0; a < columns; a++) {
        trace += overlap_at_zero(modes, a, a);
        for (size_t b = a; b < columns; b++)
            lack[a * columns + b] = overlap_at_zero(modes, a, b) - overlap_at_zero(moving, a, b);
    }
    RH_TRY(rh_ref_dense_eigen(real_matrix(columns, columns, lack), values, error));
    size_t fields = 0;
    while (fields < columns && values[columns - 1 - fields] > rounding * trace)
        fields++;
    const size_t count = fields + moving->count;
    for (size_t mode = 0; mode < count; mode++) {
        if (mode >= fields) frequencies[mode] = moving->frequencies[mode - fields];
        for (size_t a = 0; a < columns; a++)
            strengths[a * count + mode] =
                mode < fields ? sqrt(values[columns - 1 - mode]) * lack[(columns - 1 - mode) * columns + a]
                              : moving->strengths[a * moving->count + mode - fields];
    }
    *result = (rh_ref_mode_set){.count = count, .columns = columns, .frequencies = frequencies, .strengths = strengths};
    return RH_OK;
}

static rh_status project(const fitter *fit, size_t nodes, size_t series, rh_ref_mode_set *moving, rh_pool *pool,
                         rh_error *error)
{
    const rh_ref_mode_set *modes = fit->modes;
    const size_t rows = modes->count, most = nodes * modes->columns;
    double *basis = RH_NEW(pool, double, rows *most), *hessian = RH_NEW(pool, double, most *most);
    double *frequencies = RH_NEW(pool, double, most), *strengths = RH_NEW(pool, double, most * modes->columns);
    double *projected = RH_NEW(pool, double, most);
    if (pool->failed) return RH_OUT_OF_MEMORY(error);
    const double first = node_starts[series % STARTS] * 2 * M_PI / fit->request.beta;
    const size_t count = span(modes, nodes, first, node_ratios[series / STARTS], basis);
    *moving = (rh_ref_mode_set){
        .count = count, .columns = modes->columns, .frequencies = frequencies, .strengths = strengths};
    if (count == 0) return RH_OK;
    for (size_t i = 0; i < rows * count; i++)
        basis[i] *= modes->frequencies[i % rows];
    rh_ref_dense_overlap(real_matrix(rows, count, basis), real_matrix(rows, count, basis), hessian);
    RH_TRY(rh_ref_dense_eigen(real_matrix(count, count, hessian), frequencies, error));
    for (size_t i = 0; i < count; i++)
        frequencies[i] = sqrt(frequencies[i]);
    for (size_t a = 0; a < modes->columns; a++) {
        for (size_t i = 0; i < count; i++)
            projected[i] = cblas_ddot((int)rows, basis + i * rows, 1, modes->strengths + a * rows, 1);
        for (size_t i = 0; i < count; i++)
            strengths[a * count + i] = cblas_ddot((int)count, hessian + i * count, 1, projected, 1) / frequencies[i];
    }
    return RH_OK;
}

typedef struct {
    size_t series;
    double miss;
    size_t count; /* of its modes that move */
} candidate;

/* A series that loses a frequency to rounding has a miss that is no number, and so is passed over. */
static rh_status best_with(const fitter *fit, size_t nodes, candidate *best, rh_error *error)
{
    *best = (candidate){.miss = HUGE_VAL};
    for (size_t i = 0; i < (nodes > 1 ? (size_t)STARTS * RATIOS : 1); i++) {
        rh_pool scratch = {0};
        rh_ref_mode_set moving;
        const rh_status status = project(fit, nodes, i, &moving, &scratch, error);
        const double miss = status == RH_OK ? miss_of(fit, &moving) : HUGE_VAL;
        if (miss < best->miss) *best = (candidate){.series = i, .miss = miss, .count = moving.count};
        rh_pool_free(&scratch);
        RH_TRY(status);
    }
    return RH_OK;
}

/* (2 / beta) sum_{n > 0} cos(nu_n time) w^2 / ((w^2 + nu_n^2) nu_n^2). Its series has Bernoulli's polynomials. */
static double matsubara_sum(double w, double beta, double time)
{
    const double x = beta * w / 2, square = x * x, u = time / beta, v = u * (1 - u);
    if (x >= series_below) {
        const double free = (exp(-w * time) + exp(-w * (beta - time))) / -expm1(-2 * x);
        return beta / 4 * (1. / 3 - 2 * v - free / x + 1 / square);
    }
    const double terms[] = {1. / 45 - 2. / 3 * v * v, 2. / 945 - 2. / 45 * v * v * (1 + 2 * v),
                            1. / 4725 - 2. / 945 * v * v * (2 + v * (4 + 3 * v))};
    return beta / 4 * square * (terms[0] - square * (terms[1] - square * terms[2]));
}

static double sum_over_modes(const rh_ref_mode_set *modes, size_t a, size_t b, double beta, double time)
{
    double sum = 0;
    for (size_t mode = 0; mode < modes->count; mode++)
        sum += matsubara_sum(modes->frequencies[mode], beta, time) * modes->strengths[a * modes->count + mode] *
               modes->strengths[b * modes->count + mode];
    return sum;
}

double rh_ref_lack_at(const rh_ref_mode_set *modes, const rh_ref_mode_set *fitted, size_t a, size_t b, double beta,
                      double time)
{
    return sum_over_modes(modes, a, b, beta, time) - sum_over_modes(fitted, a, b, beta, time);
}

static const double *lack_of(const rh_ref_mode_set *modes, const rh_ref_mode_set *moving, double beta, rh_pool *pool)
{
    const size_t columns = modes->columns;
    double *lack = RH_NEW(pool, double, columns *columns);
    for (size_t pair = 0; lack && pair < columns * columns; pair++)
        lack[pair] = rh_ref_lack_at(modes, moving, pair / columns, pair % columns, beta, 0);
    return lack;
}

rh_status rh_ref_fit_modes(const rh_ref_mode_set *modes, rh_ref_fit_request request, size_t rung, rh_ref_fit *fit,
                           rh_pool *pool, rh_error *error)
{
    fitter state = {.modes = modes, .request = request};
    for (size_t probe = 0; probe < PROBES; probe++)
        state.kernel[probe] = kernel_at(modes, request.sizes, probe_at(&state, probe));
    for (size_t n = 1; n <= CURVED_NODES; n++)
        state.curvatures[n - 1] = curvature_at(modes, request.sizes, (double)n * 2 * M_PI / request.beta);
    state.gap = request.gap + 2 * kernel_at(modes, request.sizes, 0); /* and four times the reorganisation energy */
    const double exact_miss = rounding * miss_of(&state, &(rh_ref_mode_set){0});
    double wanted = request.first_miss;
    for (size_t nodes = 0, passed = 0; nodes <= MOST_NODES; nodes++) {
        candidate next;
        RH_TRY(best_with(&state, nodes, &next, error));
        const bool is_exact = next.miss <= exact_miss;
        if (next.count + (is_exact ? 0 : modes->columns) >= modes->count) {
            *fit = (rh_ref_fit){.modes = *modes, .is_exact = true};
            return RH_OK;
        }
        if (!is_exact && !(next.miss <= wanted)) continue;
        wanted = next.miss / rung_gain;
        if (!is_exact && passed++ < rung) continue;
        rh_ref_mode_set moving;
        RH_TRY(project(&state, nodes, next.series, &moving, pool, error));
        *fit =
            (rh_ref_fit){.is_exact = is_exact, .lack = is_exact ? NULL : lack_of(modes, &moving, request.beta, pool)};
        return add_static_fields(modes, &moving, &fit->modes, pool, error);
    }
    return RH_BAD_INPUT;
}
