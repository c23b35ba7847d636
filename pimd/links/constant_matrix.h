/* A constant Hermitian matrix and its exponentials. A complex one, A + iB, is held as the real symmetric matrix
 * [[A, B], [-B, A]] of twice the order, which acts in the same way on rows of real and then imaginary parts. */
#ifndef RH_PIMD_LINKS_CONSTANT_MATRIX_H
#define RH_PIMD_LINKS_CONSTANT_MATRIX_H

#include "common/base/pool.h"

typedef struct {
    size_t order;
    double *values;  /* ascending */
    double *vectors; /* [row][eigenvector] */
} rh_constant_matrix;

/* `elements` is by rows, and becomes the result's `vectors`. What these two give lives in `pool`, which fails if memory
 * runs out. */
rh_constant_matrix rh_constant_matrix_make(size_t order, double *elements, rh_pool *pool);

/* exp(-time (matrix - its lowest eigenvalue)) */
double *rh_constant_exponential(const rh_constant_matrix *matrix, double time, rh_pool *pool);

#endif
