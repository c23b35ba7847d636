#include "reference/problem/electronic.h"

#include <float.h>
#include <lapacke.h>
#include <math.h>

/* Beside a huge eigenvalue LAPACK's small ones are noise, up to this share of it, which must not pass for a well. */
static const double eigenvalue_noise = 16 * DBL_EPSILON;

rh_ref_electronic *rh_ref_electronic_open(const rh_case *input, rh_pool *pool)
{
    const size_t levels = input->levels, area = levels * levels;
    rh_ref_electronic *electronic = RH_NEW(pool, rh_ref_electronic, 1);
    if (!electronic) return NULL;
    *electronic = (rh_ref_electronic){.levels = levels,
                                      .potential = RH_NEW(pool, double complex, area),
                                      .values = RH_NEW(pool, double, levels),
                                      .vectors = RH_NEW(pool, double complex, area),
                                      .work = RH_NEW(pool, double complex, 2 * levels),
                                      .real_work = RH_NEW(pool, double, 3 * levels)};
    if (!pool->failed) electronic->evaluator = rh_evaluator_new(input);
    return electronic->evaluator ? electronic : NULL;
}

void rh_ref_electronic_close(rh_ref_electronic *electronic)
{
    if (electronic) rh_evaluator_free(electronic->evaluator);
}

bool rh_ref_electronic_load(rh_ref_electronic *electronic, const double *point)
{
    return rh_evaluate_potential(electronic->evaluator, point, electronic->potential);
}

/* LAPACK reads by columns, so it is given the transpose, which is the conjugate. */
static void diagonalise(rh_ref_electronic *electronic, const double complex *matrix, char job, bool with_diagonal)
{
    const size_t levels = electronic->levels;
    for (size_t i = 0; i < levels * levels; i++)
        electronic->vectors[i] = with_diagonal || i % (levels + 1) != 0 ? conj(matrix[i]) : 0;
    const lapack_int size = (lapack_int)levels;
    const lapack_int info = LAPACKE_zheev_work(LAPACK_COL_MAJOR, job, 'L', size, electronic->vectors, size,
                                               electronic->values, electronic->work, 2 * size, electronic->real_work);
    for (size_t i = 0; i < levels && info != 0; i++)
        electronic->values[i] = (double)NAN;
}

void rh_ref_electronic_diagonalise(rh_ref_electronic *electronic)
{
    diagonalise(electronic, electronic->potential, 'V', true);
}

void rh_ref_electronic_diagonalise_couplings(rh_ref_electronic *electronic)
{
    diagonalise(electronic, electronic->potential, 'V', false);
}

/* In this form a huge element on one level costs the other no digits. */
static rh_ref_bounds bounds_of_two_levels(const double complex *matrix)
{
    const double first = creal(matrix[0]), second = creal(matrix[3]), coupling = cabs(matrix[1]);
    const double half_gap = fabs(first / 2 - second / 2);
    const double repulsion = coupling > 0 ? coupling * (coupling / (half_gap + hypot(half_gap, coupling))) : 0;
    return (rh_ref_bounds){.least = fmin(first, second) - repulsion, .greatest = fmax(first, second) + repulsion};
}

rh_ref_bounds rh_ref_electronic_bounds(rh_ref_electronic *electronic, const double complex *matrix)
{
    if (electronic->levels == 1) return (rh_ref_bounds){.least = creal(matrix[0]), .greatest = creal(matrix[0])};
    if (electronic->levels == 2) return bounds_of_two_levels(matrix);
    diagonalise(electronic, matrix, 'N', true);
    return (rh_ref_bounds){.least = electronic->values[0], .greatest = electronic->values[electronic->levels - 1]};
}

double rh_ref_electronic_lowest(rh_ref_electronic *electronic)
{
    const rh_ref_bounds surfaces = rh_ref_electronic_bounds(electronic, electronic->potential);
    if (electronic->levels <= 2) return surfaces.least;
    return surfaces.least + eigenvalue_noise * fmax(surfaces.greatest, 0);
}
