#include "pimd/links/constant_matrix.h"

#include <lapacke.h>
#include <math.h>
#include <omp.h>

rh_constant_matrix rh_constant_matrix_make(size_t order, double *elements, rh_pool *pool)
{
    const rh_constant_matrix matrix = {.order = order, .values = RH_NEW(pool, double, order), .vectors = elements};
    if (pool->failed) return matrix;
    /* OpenBLAS follows this thread's setting, and its threads would change the bits. */
    const int threads = omp_get_max_threads();
    omp_set_num_threads(1);
    const lapack_int size = (lapack_int)order;
    if (LAPACKE_dsyev(LAPACK_COL_MAJOR, 'V', 'U', size, elements, size, matrix.values) != 0) pool->failed = true;
    omp_set_num_threads(threads);
    for (size_t i = 0; i < order; i++) {
        for (size_t j = 0; j < i; j++) {
            const double lower = elements[i * order + j];
            elements[i * order + j] = elements[j * order + i];
            elements[j * order + i] = lower;
        }
    }
    return matrix;
}

double *rh_constant_exponential(const rh_constant_matrix *matrix, double time, rh_pool *pool)
{
    const size_t order = matrix->order;
    double *result = RH_NEW(pool, double, order *order), *weights = RH_NEW(pool, double, 2 * order);
    if (pool->failed) return result;
    double *weighted = weights + order;
    for (size_t n = 0; n < order; n++)
        weights[n] = exp(-time * (matrix->values[n] - matrix->values[0]));
    for (size_t i = 0; i < order; i++) {
        for (size_t n = 0; n < order; n++)
            weighted[n] = weights[n] * matrix->vectors[i * order + n];
        for (size_t j = 0; j <= i; j++) {
            double sum = 0;
            for (size_t n = 0; n < order; n++)
                sum += weighted[n] * matrix->vectors[j * order + n];
            result[i * order + j] = result[j * order + i] = sum;
        }
    }
    return result;
}
