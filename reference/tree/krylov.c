#include "reference/tree/krylov.h"

#include "reference/linalg/dense.h"

#include <cblas.h>
#include <float.h>
#include <lapacke.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_VECTORS = 48, CHECKS_APART = 4 /* the space grows by one part in so many between two checks */ };
/* A step back in time would blow up the rounding in a fast mode, which the next step forward damps anyway. States with
 * any thermal weight lie far lower than this many e-folds of one step above the mean. */
static const double most_growth = 4;
static const double least_part = 1e-4; /* of a step; an operator that needs shorter ones is too stiff to follow */
/* An operator of at most this size is diagonalised if Lanczos's method has not converged after so many vectors, and one
 * more for each so many of its rows, by when it has cost about as much. */
enum { LARGEST_DENSE = 400, VECTORS_BEFORE_DENSE = 10, ROWS_PER_VECTOR = 5 };
static const double dense_flops = 15;       /* times the cube of the size */
static const double flops_per_element = 60; /* of the work on one vector, beside the product */

typedef struct {
    size_t count;
    double diagonal[MOST_VECTORS], beside[MOST_VECTORS];
} tridiagonal;

typedef struct {
    double weights[MOST_VECTORS]; /* of the vectors, with a norm of 1 */
    double log_norm;
    double residual; /* what the next vector would add if it lay at the mean energy */
} combination;

static double exponent_of(double time, double energy)
{
    return time < 0 ? fmin(-time * energy, most_growth) : -time * energy;
}

/* Replaces the amplitudes of states with those energies above the mean by what the time makes of them, with a norm
 * of 1. Gives the logarithm of the norm that they had. The energies are overwritten. */
static double evolve_amplitudes(size_t count, double *energies, double time, double *amplitudes)
{
    double highest = -HUGE_VAL, *exponents = energies;
    for (size_t i = 0; i < count; i++) {
        exponents[i] = exponent_of(time, energies[i]) + log(fabs(amplitudes[i]));
        highest = fmax(highest, exponents[i]);
    }
    for (size_t i = 0; i < count; i++)
        amplitudes[i] = copysign(exp(exponents[i] - highest), amplitudes[i]);
    const double norm = cblas_dnrm2((int)count, amplitudes, 1);
    cblas_dscal((int)count, 1 / norm, amplitudes, 1);
    return highest + log(norm);
}

static combination exponentiate(const tridiagonal *matrix, double time)
{
    const size_t count = matrix->count;
    tridiagonal copy = *matrix;
    double vectors[MOST_VECTORS * MOST_VECTORS], work[2 * MOST_VECTORS], amplitudes[MOST_VECTORS];
    for (size_t i = 0; i < count; i++)
        copy.diagonal[i] -= matrix->diagonal[0];
    if (LAPACKE_dstev_work(LAPACK_COL_MAJOR, 'V', (lapack_int)count, copy.diagonal, copy.beside, vectors,
                           (lapack_int)count, work) != 0)
        return (combination){.log_norm = (double)NAN};
    double slope = 0;
    for (size_t i = 0; i < count; i++) {
        const double energy = copy.diagonal[i];
        amplitudes[i] = vectors[i * count];
        slope += amplitudes[i] * vectors[i * count + count - 1] *
                 (energy == 0 ? -time : expm1(exponent_of(time, energy)) / energy);
    }
    const double growth = evolve_amplitudes(count, copy.diagonal, time, amplitudes);
    combination result = {.log_norm = growth - time * matrix->diagonal[0],
                          .residual = fabs(slope) * matrix->beside[count - 1] * exp(-growth)};
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j < count; j++)
            result.weights[j] += amplitudes[i] * vectors[i * count + j];
    return result;
}

/* About the weight of the last vector over that of the one before, as for the Bessel functions of a Chebyshev series.
 * It serves only to put off the checks. */
static double weight_ratio(const tridiagonal *matrix, double time)
{
    const size_t last = matrix->count - 1;
    const double order = (double)last, width = 2 * fabs(time) * matrix->beside[last - 1];
    return width / (order + sqrt(order * order + width * width));
}

static bool reserve(rh_ref_krylov *krylov, size_t count)
{
    if (count <= krylov->capacity) return true;
    double *larger = realloc(krylov->vectors, 2 * count * sizeof *larger);
    if (!larger) return false;
    krylov->vectors = larger;
    krylov->capacity = 2 * count;
    return true;
}

/* Adds a row to the matrix, and leaves the next vector after the others, not yet normalised. */
static void extend(rh_ref_projection *projection, double *vectors, tridiagonal *matrix)
{
    const size_t size = rh_ref_shape_size(projection->shape), last = matrix->count++;
    double *latest = vectors + last * size, *next = latest + size;
    if (last > 0) cblas_dscal((int)size, 1 / matrix->beside[last - 1], latest, 1);
    rh_ref_projection_apply(projection, latest, next);
    if (last > 0) cblas_daxpy((int)size, -matrix->beside[last - 1], latest - size, 1, next, 1);
    matrix->diagonal[last] = cblas_ddot((int)size, latest, 1, next, 1);
    cblas_daxpy((int)size, -matrix->diagonal[last], latest, 1, next, 1);
    matrix->beside[last] = sqrt(cblas_ddot((int)size, next, 1, next, 1));
    projection->flops += flops_per_element * (double)(size + matrix->count * matrix->count);
}

/* By diagonalising the whole operator, which no stiffness can upset. */
static double evolve_densely(rh_ref_krylov *krylov, rh_ref_projection *projection, double time, double *numbers)
{
    const size_t size = rh_ref_shape_size(projection->shape);
    krylov->failed = !reserve(krylov, (size + 2) * size);
    if (krylov->failed) return 0;
    double *matrix = krylov->vectors, *energies = matrix + size * size, *amplitudes = energies + size;
    rh_ref_projection_apply(projection, numbers, amplitudes);
    const double mean = cblas_ddot((int)size, numbers, 1, amplitudes, 1);
    for (size_t i = 0; i < size; i++) {
        memset(amplitudes, 0, size * sizeof *amplitudes);
        amplitudes[i] = 1;
        rh_ref_projection_apply(projection, amplitudes, matrix + i * size);
        matrix[i * (size + 1)] -= mean;
    }
    rh_error ignored;
    krylov->failed = rh_ref_dense_eigen(rh_ref_square_matrix(size, 1, matrix), energies, &ignored) != RH_OK;
    projection->flops += dense_flops * pow((double)size, 3);
    for (size_t i = 0; i < size; i++)
        amplitudes[i] = cblas_ddot((int)size, matrix + i * size, 1, numbers, 1);
    const double log_norm = evolve_amplitudes(size, energies, time, amplitudes);
    memset(numbers, 0, size * sizeof *numbers);
    for (size_t i = 0; i < size; i++)
        cblas_daxpy((int)size, amplitudes[i], matrix + i * size, 1, numbers, 1);
    return log_norm - time * mean;
}

/* False, with the numbers unchanged, if the time is too long for one space of vectors. */
static bool try_step(rh_ref_krylov *krylov, rh_ref_projection *projection, double time, double *numbers,
                     double *log_norm)
{
    const size_t size = rh_ref_shape_size(projection->shape);
    tridiagonal matrix = {0};
    combination latest = {.weights = {1}};
    bool is_done = false;
    double change = 0, guess = 1;
    for (size_t next_check = 2; !is_done && matrix.count < MOST_VECTORS;) {
        if (size <= LARGEST_DENSE && matrix.count > VECTORS_BEFORE_DENSE + size / ROWS_PER_VECTOR) break;
        krylov->failed = !reserve(krylov, (matrix.count + 2) * size);
        if (krylov->failed) return true;
        if (matrix.count == 0) memcpy(krylov->vectors, numbers, size * sizeof *numbers);
        extend(projection, krylov->vectors, &matrix);
        const size_t last = matrix.count - 1;
        const double leak = fabs(time) * matrix.beside[last];
        krylov->failed = !isfinite(leak);
        if (krylov->failed) return true;
        is_done = leak < DBL_EPSILON;
        if (last > 0) guess *= weight_ratio(&matrix, time);
        const bool is_due = matrix.count >= next_check && guess < krylov->tolerance;
        if (!is_done && !is_due && matrix.count < MOST_VECTORS) continue;
        latest = exponentiate(&matrix, time);
        /* While the vectors are busy with fast modes the last weight is small, however wrong the result is. */
        change = fabs(latest.weights[last]) + latest.residual;
        is_done = is_done || change < krylov->tolerance;
        next_check = matrix.count + 1 + matrix.count / CHECKS_APART;
    }
    if (!is_done && size <= LARGEST_DENSE) {
        *log_norm += evolve_densely(krylov, projection, time, numbers);
        return true;
    }
    if (!is_done && time > 0) return false;
    if (!is_done) krylov->doubt += change;
    memset(numbers, 0, size * sizeof *numbers);
    for (size_t i = 0; i < matrix.count; i++)
        cblas_daxpy((int)size, latest.weights[i], krylov->vectors + i * size, 1, numbers, 1);
    const double norm = sqrt(cblas_ddot((int)size, numbers, 1, numbers, 1));
    cblas_dscal((int)size, 1 / norm, numbers, 1);
    *log_norm += latest.log_norm + log(norm);
    krylov->failed = !isfinite(*log_norm);
    return true;
}

double rh_ref_krylov_evolve(rh_ref_krylov *krylov, rh_ref_projection *projection, double time, double *numbers)
{
    double log_norm = 0;
    for (double left = 1, part = 1; left > 0 && !krylov->failed;) {
        if (try_step(krylov, projection, part * time, numbers, &log_norm))
            left -= part;
        else
            krylov->failed = (part /= 2) < least_part;
    }
    return log_norm;
}
