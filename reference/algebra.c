/* The one place that chooses between the real and the complex routines of BLAS and LAPACK. */
#include "reference/algebra.h"

#include <cblas.h>
#include <complex.h>
#include <float.h>
#include <lapacke.h>
#include <math.h>
#include <omp.h>

static rh_status lapack_status(lapack_int info, rh_error *error)
{
    if (info == LAPACK_WORK_MEMORY_ERROR) return RH_OUT_OF_MEMORY(error);
    return info == 0 ? RH_OK : RH_FAIL(error, RH_FAILED, "LAPACK failed with code %d", (int)info);
}

static lapack_complex_double *as_complex(double *data)
{
    return (lapack_complex_double *)data;
}

rh_status rh_ref_algebra_eigen(rh_ref_matrix matrix, double *values, rh_error *error)
{
    const lapack_int n = (lapack_int)matrix.rows;
    /* LAPACK reports success on infinite input. */
    for (size_t column = 0; column < matrix.rows; column++)
        for (size_t i = column * matrix.parts; i < matrix.rows * matrix.parts; i++)
            if (!isfinite(matrix.data[column * matrix.rows * matrix.parts + i]))
                return RH_FAIL(error, RH_BAD_INPUT, "the Hamiltonian overflows: check the masses and the units");
    /* Half of the work is in steps so short that threads lose more by waiting for each other than they gain. */
    const int threads = omp_get_max_threads();
    if (n < 2000) omp_set_num_threads(1);
    const lapack_int info = matrix.parts == 1
                                ? LAPACKE_dsyevd(LAPACK_COL_MAJOR, 'V', 'L', n, matrix.data, n, values)
                                : LAPACKE_zheevd(LAPACK_COL_MAJOR, 'V', 'L', n, as_complex(matrix.data), n, values);
    omp_set_num_threads(threads);
    return lapack_status(info, error);
}

static void multiply(rh_ref_matrix a, bool is_adjoint, rh_ref_matrix b, double factor, double keep,
                     rh_ref_matrix result)
{
    const int m = (int)(is_adjoint ? a.columns : a.rows), n = (int)b.columns, k = (int)b.rows;
    const double complex alpha = factor, beta = keep;
    if (a.parts == 1)
        cblas_dgemm(CblasColMajor, is_adjoint ? CblasTrans : CblasNoTrans, CblasNoTrans, m, n, k, factor, a.data,
                    (int)a.rows, b.data, k, keep, result.data, (int)result.rows);
    else
        cblas_zgemm(CblasColMajor, is_adjoint ? CblasConjTrans : CblasNoTrans, CblasNoTrans, m, n, k, &alpha, a.data,
                    (int)a.rows, b.data, k, &beta, result.data, (int)result.rows);
}

void rh_ref_algebra_overlap(rh_ref_matrix a, rh_ref_matrix b, double *product)
{
    multiply(a, true, b, 1, 0, (rh_ref_matrix){a.columns, b.columns, a.parts, product});
}

void rh_ref_algebra_hermitian_overlap(rh_ref_matrix a, rh_ref_matrix b, double *product)
{
    const size_t n = a.columns, panel = 128;
    for (size_t first = 0; first < n; first += panel) {
        const size_t skipped = first * a.rows * a.parts;
        multiply((rh_ref_matrix){a.rows, n - first, a.parts, a.data + skipped}, true,
                 (rh_ref_matrix){a.rows, n - first < panel ? n - first : panel, a.parts, b.data + skipped}, 1, 0,
                 (rh_ref_matrix){n, n, a.parts, product + first * (n + 1) * a.parts});
    }
}

void rh_ref_algebra_combine(rh_ref_matrix a, rh_ref_matrix b, double factor, double keep, double *result)
{
    multiply(a, false, b, factor, keep, (rh_ref_matrix){a.rows, b.columns, a.parts, result});
}

/* factor factor^H = vectors^H vectors, with the diagonal raised by the fraction `shift`. Gives the least share of a
 * column's square that is independent of the columns before it, or 0 if the factorisation fails. */
static double factorise(rh_ref_matrix vectors, double shift, double *factor)
{
    const size_t n = vectors.columns, parts = vectors.parts;
    const int size = (int)n, rows = (int)vectors.rows;
    if (parts == 1)
        cblas_dsyrk(CblasColMajor, CblasLower, CblasTrans, size, rows, 1, vectors.data, rows, 0, factor, size);
    else
        cblas_zherk(CblasColMajor, CblasLower, CblasConjTrans, size, rows, 1, vectors.data, rows, 0, factor, size);
    for (size_t i = 0; i < n; i++)
        factor[i * (n + 1) * parts] *= 1 + shift;
    if ((parts == 1 ? LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', size, factor, size)
                    : LAPACKE_zpotrf_work(LAPACK_COL_MAJOR, 'L', size, as_complex(factor), size)) != 0)
        return 0;
    double least = 1;
    for (size_t i = 0; i < n; i++) {
        const double norm = cblas_dnrm2(rows * (int)parts, vectors.data + i * vectors.rows * parts, 1);
        least = fmin(least, pow(factor[i * (n + 1) * parts] / norm, 2));
    }
    return least;
}

/* matrix = factor^-H matrix from the left, or matrix factor^-H from the right. */
static void divide(CBLAS_SIDE side, const double *factor, rh_ref_matrix matrix)
{
    const int m = (int)matrix.rows, n = (int)matrix.columns;
    const double complex one = 1;
    if (matrix.parts == 1)
        cblas_dtrsm(CblasColMajor, side, CblasLower, CblasTrans, CblasNonUnit, m, n, 1, factor, n, matrix.data, m);
    else
        cblas_ztrsm(CblasColMajor, side, CblasLower, CblasConjTrans, CblasNonUnit, m, n, &one, factor, n, matrix.data,
                    m);
}

rh_status rh_ref_algebra_orthonormalise(rh_ref_matrix vectors, double *scratch, rh_error *error)
{
    for (int attempt = 0; attempt < 8; attempt++)
        if (factorise(vectors, DBL_EPSILON * pow(30, attempt + 1), scratch) > 0) {
            divide(CblasRight, scratch, vectors);
            return RH_OK;
        }
    return RH_FAIL(error, RH_FAILED, "the subspace iteration broke down; try --solver dense");
}

rh_status rh_ref_algebra_ritz(rh_ref_matrix vectors, double *projected, double *scratch, double *values, bool *solved,
                              rh_error *error)
{
    const lapack_int n = (lapack_int)vectors.columns;
    const rh_ref_matrix small = {vectors.columns, vectors.columns, vectors.parts, projected};
    *solved = factorise(vectors, 0, scratch) > 1e-4;
    if (!*solved) return RH_OK;
    RH_TRY(lapack_status(vectors.parts == 1 ? LAPACKE_dsygst_work(LAPACK_COL_MAJOR, 1, 'L', n, projected, n, scratch, n)
                                            : LAPACKE_zhegst_work(LAPACK_COL_MAJOR, 1, 'L', n, as_complex(projected), n,
                                                                  as_complex(scratch), n),
                         error));
    RH_TRY(rh_ref_algebra_eigen(small, values, error));
    divide(CblasLeft, scratch, small);
    return RH_OK;
}
