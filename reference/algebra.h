/* Dense linear algebra, real or complex, by BLAS and LAPACK. */
#ifndef RH_REFERENCE_ALGEBRA_H
#define RH_REFERENCE_ALGEBRA_H

#include "common/base/status.h"

#include <stdbool.h>
#include <stddef.h>

/* LAPACK's workspace size overflows past this. */
enum { RH_LARGEST_DENSE = 32766 };

/* By columns. Each element has `parts` doubles: 1 if real, 2 if complex. */
typedef struct {
    size_t rows, columns, parts;
    double *data;
} rh_ref_matrix;

/* Replaces a Hermitian matrix by its eigenvectors. The values ascend. Only the lower triangle is read. */
rh_status rh_ref_algebra_eigen(rh_ref_matrix matrix, double *values, rh_error *error);

/* product = a^H b */
void rh_ref_algebra_overlap(rh_ref_matrix a, rh_ref_matrix b, double *product);
/* The same, where the product is known to be Hermitian: only its lower triangle is sure to be set. */
void rh_ref_algebra_hermitian_overlap(rh_ref_matrix a, rh_ref_matrix b, double *product);
/* result = keep * result + factor * a b */
void rh_ref_algebra_combine(rh_ref_matrix a, rh_ref_matrix b, double factor, double keep, double *result);

/* Makes the columns orthonormal, as nearly as one Cholesky factorisation can. `scratch` holds columns^2 elements. */
rh_status rh_ref_algebra_orthonormalise(rh_ref_matrix vectors, double *scratch, rh_error *error);

/* Solves projected x = value (vectors^H vectors) x, and leaves the x in `projected`. `scratch` as above.
 * `solved` is false, and `projected` unchanged, if the columns are too near to dependent for that. */
rh_status rh_ref_algebra_ritz(rh_ref_matrix vectors, double *projected, double *scratch, double *values, bool *solved,
                              rh_error *error);

#endif
