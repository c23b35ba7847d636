/* Dense linear algebra, real or complex, by BLAS and LAPACK. The caller owns every array. */
#ifndef RH_REFERENCE_LINALG_DENSE_H
#define RH_REFERENCE_LINALG_DENSE_H

#include "common/base/status.h"

#include <complex.h>
#include <stdbool.h>
#include <stddef.h>

/* The most rows for rh_ref_dense_eigen: past this, the size of LAPACK's workspace overflows its 32 bits. */
enum { RH_REF_LARGEST_DENSE = 32766 };

/* By columns. Each element has `parts` doubles: 1 if real, 2 if complex. */
typedef struct {
    size_t rows, columns, parts;
    double *data;
} rh_ref_matrix;

static inline rh_ref_matrix rh_ref_square_matrix(size_t size, size_t parts, double *data)
{
    return (rh_ref_matrix){.rows = size, .columns = size, .parts = parts, .data = data};
}

static inline double complex rh_ref_matrix_element(rh_ref_matrix matrix, size_t row, size_t column)
{
    const double *element = matrix.data + (column * matrix.rows + row) * matrix.parts;
    return CMPLX(element[0], matrix.parts == 2 ? element[1] : 0);
}

/* Replaces a Hermitian matrix by its eigenvectors. The values ascend. Only the lower triangle is read.
 * RH_BAD_INPUT if an element is not finite; RH_FAILED if LAPACK fails or runs out of memory. */
rh_status rh_ref_dense_eigen(rh_ref_matrix matrix, double *values, rh_error *error);

/* The eigenvalues of a real, positive definite matrix, which is overwritten. They ascend, and the lowest keep their
 * digits however large the highest are, which may come out as infinite. Fails as rh_ref_dense_eigen does. */
rh_status rh_ref_dense_lowest(rh_ref_matrix matrix, double *values, rh_error *error);
/* The same for a real or complex matrix, with its eigenvectors in `vectors`, which is as large. */
rh_status rh_ref_dense_lowest_states(rh_ref_matrix matrix, double *vectors, double *values, rh_error *error);

/* product = a^H b */
void rh_ref_dense_overlap(rh_ref_matrix a, rh_ref_matrix b, double *product);
/* The same, where the product is known to be Hermitian: only its lower triangle is sure to be set. */
void rh_ref_dense_hermitian_overlap(rh_ref_matrix a, rh_ref_matrix b, double *product);
/* result = keep * result + factor * a b */
void rh_ref_dense_combine(rh_ref_matrix a, rh_ref_matrix b, double factor, double keep, double *result);

/* Makes the columns orthonormal, as nearly as one Cholesky factorisation can. `scratch` holds columns^2 elements.
 * False, with the columns unchanged, if they cannot be factorised. */
bool rh_ref_dense_orthonormalise(rh_ref_matrix vectors, double *scratch);

/* Solves projected x = value (vectors^H vectors) x, and leaves the x in `projected`. `scratch` is as above.
 * `solved` is false, and `projected` unchanged, if the columns are too near to dependent for that.
 * Fails as rh_ref_dense_eigen does. */
rh_status rh_ref_dense_ritz(rh_ref_matrix vectors, double *projected, double *scratch, double *values, bool *solved,
                            rh_error *error);

#endif
