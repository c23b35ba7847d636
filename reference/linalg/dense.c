/* The one place that chooses between the real and the complex routines of BLAS and LAPACK. */
#include "reference/linalg/dense.h"

#include <cblas.h>
#include <complex.h>
#include <float.h>
#include <lapacke.h>
#include <math.h>
#include <omp.h>

enum {
    /* Below this, half of a diagonalisation is in steps so short that threads lose more by waiting than they gain. */
    LEAST_THREADED_ROWS = 2000,
    PANEL_COLUMNS = 128, /* wide enough for BLAS's full speed, and narrow enough to skip most of a triangle */
    MOST_SHIFTS = 8      /* the last is 1.5e-4; past that the columns are no basis */
};
static const double shift_growth = 30; /* from one attempt at a factorisation to the next, starting at epsilon */
/* The least share of a column's square that must be independent of the others. The Ritz step divides by it. */
static const double least_independence = 1e-4;

static rh_status lapack_status(lapack_int info, rh_error *error)
{
    if (info == LAPACK_WORK_MEMORY_ERROR) return RH_OUT_OF_MEMORY(error);
    return info == 0 ? RH_OK : RH_FAIL(error, RH_FAILED, "LAPACK failed with code %d", (int)info);
}

static lapack_complex_double *as_complex(double *data)
{
    return (lapack_complex_double *)data;
}

static bool is_lower_triangle_finite(rh_ref_matrix matrix)
{
    const size_t height = matrix.rows * matrix.parts;
    for (size_t column = 0; column < matrix.rows; column++)
        for (size_t i = column * matrix.parts; i < height; i++)
            if (!isfinite(matrix.data[column * height + i])) return false;
    return true;
}

rh_status rh_ref_dense_eigen(rh_ref_matrix matrix, double *values, rh_error *error)
{
    /* LAPACK reports success on infinite input. */
    if (!is_lower_triangle_finite(matrix))
        return RH_FAIL(error, RH_BAD_INPUT, "the Hamiltonian overflows: check the masses and the units");
    const lapack_int size = (lapack_int)matrix.rows;
    const int threads = omp_get_max_threads();
    if (size < LEAST_THREADED_ROWS) omp_set_num_threads(1);
    const lapack_int info =
        matrix.parts == 1 ? LAPACKE_dsyevd(LAPACK_COL_MAJOR, 'V', 'L', size, matrix.data, size, values)
                          : LAPACKE_zheevd(LAPACK_COL_MAJOR, 'V', 'L', size, as_complex(matrix.data), size, values);
    omp_set_num_threads(threads);
    return lapack_status(info, error);
}

/* They come from those of the inverse. */
rh_status rh_ref_dense_lowest(rh_ref_matrix matrix, double *values, rh_error *error)
{
    const lapack_int size = (lapack_int)matrix.rows;
    RH_TRY(lapack_status(LAPACKE_dpotrf(LAPACK_COL_MAJOR, 'L', size, matrix.data, size), error));
    RH_TRY(lapack_status(LAPACKE_dpotri(LAPACK_COL_MAJOR, 'L', size, matrix.data, size), error));
    for (size_t i = 0; i < matrix.rows * matrix.rows; i++)
        matrix.data[i] = -matrix.data[i];
    RH_TRY(lapack_status(LAPACKE_dsyev(LAPACK_COL_MAJOR, 'N', 'L', size, matrix.data, size, values), error));
    for (size_t i = 0; i < matrix.rows; i++)
        values[i] = values[i] < 0 ? -1 / values[i] : HUGE_VAL;
    return RH_OK;
}

/* result = keep * result + factor * a b, or with a^H for a. The result's columns lie `stride` elements apart. */
static void multiply(rh_ref_matrix a, bool is_adjoint, rh_ref_matrix b, double factor, double keep, double *result,
                     size_t stride)
{
    const int rows = (int)(is_adjoint ? a.columns : a.rows), columns = (int)b.columns, inner = (int)b.rows;
    const double complex complex_factor = factor, complex_keep = keep;
    if (a.parts == 1)
        cblas_dgemm(CblasColMajor, is_adjoint ? CblasTrans : CblasNoTrans, CblasNoTrans, rows, columns, inner, factor,
                    a.data, (int)a.rows, b.data, inner, keep, result, (int)stride);
    else
        cblas_zgemm(CblasColMajor, is_adjoint ? CblasConjTrans : CblasNoTrans, CblasNoTrans, rows, columns, inner,
                    &complex_factor, a.data, (int)a.rows, b.data, inner, &complex_keep, result, (int)stride);
}

void rh_ref_dense_overlap(rh_ref_matrix a, rh_ref_matrix b, double *product)
{
    multiply(a, true, b, 1, 0, product, a.columns);
}

static rh_ref_matrix columns_of(rh_ref_matrix matrix, size_t first, size_t count)
{
    matrix.data += first * matrix.rows * matrix.parts;
    matrix.columns = count;
    return matrix;
}

void rh_ref_dense_hermitian_overlap(rh_ref_matrix a, rh_ref_matrix b, double *product)
{
    const size_t size = a.columns;
    for (size_t first = 0; first < size; first += PANEL_COLUMNS) {
        const size_t left = size - first;
        const rh_ref_matrix panel = columns_of(b, first, left < PANEL_COLUMNS ? left : PANEL_COLUMNS);
        multiply(columns_of(a, first, left), true, panel, 1, 0, product + first * (size + 1) * a.parts, size);
    }
}

void rh_ref_dense_combine(rh_ref_matrix a, rh_ref_matrix b, double factor, double keep, double *result)
{
    multiply(a, false, b, factor, keep, result, a.rows);
}

static lapack_int cholesky(rh_ref_matrix matrix)
{
    const lapack_int size = (lapack_int)matrix.rows;
    return matrix.parts == 1 ? LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', size, matrix.data, size)
                             : LAPACKE_zpotrf_work(LAPACK_COL_MAJOR, 'L', size, as_complex(matrix.data), size);
}

/* factor factor^H = vectors^H vectors, with the diagonal raised by the fraction `shift`. Gives the least share of a
 * column's square that is independent of the columns before it, or 0 if the factorisation fails. */
static double factorise(rh_ref_matrix vectors, double shift, double *factor)
{
    const size_t parts = vectors.parts, diagonal_stride = (vectors.columns + 1) * parts;
    const int size = (int)vectors.columns, rows = (int)vectors.rows;
    if (parts == 1)
        cblas_dsyrk(CblasColMajor, CblasLower, CblasTrans, size, rows, 1, vectors.data, rows, 0, factor, size);
    else
        cblas_zherk(CblasColMajor, CblasLower, CblasConjTrans, size, rows, 1, vectors.data, rows, 0, factor, size);
    for (size_t i = 0; i < vectors.columns; i++)
        factor[i * diagonal_stride] *= 1 + shift;
    if (cholesky(rh_ref_square_matrix(vectors.columns, parts, factor)) != 0) return 0;
    double least = 1;
    for (size_t i = 0; i < vectors.columns; i++) {
        const double norm = cblas_dnrm2(rows * (int)parts, columns_of(vectors, i, 1).data, 1);
        least = fmin(least, pow(factor[i * diagonal_stride] / norm, 2));
    }
    return least;
}

/* matrix = factor^-H matrix from the left, or matrix factor^-H from the right. The factor is columns x columns. */
static void divide(CBLAS_SIDE side, const double *factor, rh_ref_matrix matrix)
{
    const int rows = (int)matrix.rows, columns = (int)matrix.columns;
    const double complex one = 1;
    if (matrix.parts == 1)
        cblas_dtrsm(CblasColMajor, side, CblasLower, CblasTrans, CblasNonUnit, rows, columns, 1, factor, columns,
                    matrix.data, rows);
    else
        cblas_ztrsm(CblasColMajor, side, CblasLower, CblasConjTrans, CblasNonUnit, rows, columns, &one, factor, columns,
                    matrix.data, rows);
}

/* Q = X C^-H, with C C^H = X^H X + shift: shifted Cholesky QR. Fukaya, Kannan, Nakatsukasa, Yamamoto and Yanagisawa,
 * SIAM J. Sci. Comput. 42, A477 (2020). */
bool rh_ref_dense_orthonormalise(rh_ref_matrix vectors, double *scratch)
{
    for (int attempt = 1; attempt <= MOST_SHIFTS; attempt++)
        if (factorise(vectors, DBL_EPSILON * pow(shift_growth, attempt), scratch) > 0) {
            divide(CblasRight, scratch, vectors);
            return true;
        }
    return false;
}

/* Solves matrix x = value factor factor^H x, and leaves the x in `matrix`. */
static rh_status solve_against(rh_ref_matrix matrix, double *factor, double *values, rh_error *error)
{
    const lapack_int size = (lapack_int)matrix.rows;
    const lapack_int info = matrix.parts == 1
                                ? LAPACKE_dsygst_work(LAPACK_COL_MAJOR, 1, 'L', size, matrix.data, size, factor, size)
                                : LAPACKE_zhegst_work(LAPACK_COL_MAJOR, 1, 'L', size, as_complex(matrix.data), size,
                                                      as_complex(factor), size);
    RH_TRY(lapack_status(info, error));
    RH_TRY(rh_ref_dense_eigen(matrix, values, error));
    divide(CblasLeft, factor, matrix);
    return RH_OK;
}

rh_status rh_ref_dense_ritz(rh_ref_matrix vectors, double *projected, double *scratch, double *values, bool *solved,
                            rh_error *error)
{
    *solved = factorise(vectors, 0, scratch) > least_independence;
    if (!*solved) return RH_OK;
    return solve_against(rh_ref_square_matrix(vectors.columns, vectors.parts, projected), scratch, values, error);
}

/* From -x = (-1 / value) matrix x. */
rh_status rh_ref_dense_lowest_states(rh_ref_matrix matrix, double *vectors, double *values, rh_error *error)
{
    const size_t height = matrix.rows * matrix.parts;
    RH_TRY(lapack_status(cholesky(matrix), error));
    for (size_t i = 0; i < matrix.rows * height; i++)
        vectors[i] = i % (height + matrix.parts) == 0 ? -1 : 0;
    RH_TRY(solve_against(rh_ref_square_matrix(matrix.rows, matrix.parts, vectors), matrix.data, values, error));
    for (size_t i = 0; i < matrix.rows; i++) {
        values[i] = values[i] < 0 ? -1 / values[i] : HUGE_VAL;
        if (isfinite(values[i])) cblas_dscal((int)height, sqrt(values[i]), vectors + i * height, 1);
    }
    return RH_OK;
}
