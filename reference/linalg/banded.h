/* Real matrices of square blocks, of which each row holds only a run about the diagonal. A zeroed one is empty, and can
 * be freed or replaced. Functions that give false have run out of memory. */
#ifndef RH_REFERENCE_LINALG_BANDED_H
#define RH_REFERENCE_LINALG_BANDED_H

#include "common/base/pool.h"

#include <stddef.h>

typedef struct {
    size_t count, size; /* rows of blocks, and the rows of one block */
    bool is_cyclic;     /* a run may pass from the last column on to the first */
} rh_ref_band_shape;

typedef struct {
    ptrdiff_t first; /* the column of its first block; if the matrix is cyclic, modulo the count */
    size_t count;
    double *blocks; /* one after another, each by columns */
} rh_ref_band_row;

typedef struct {
    rh_ref_band_shape shape;
    rh_ref_band_row *rows;
    rh_pool pool;
} rh_ref_banded;

/* Replaces `matrix` by zeros, with the blocks that are up to reach[row] from the diagonal, or `reach_all` if that array
 * is NULL. */
bool rh_ref_banded_zeros(rh_ref_banded *matrix, rh_ref_band_shape shape, const size_t *reach, size_t reach_all);
void rh_ref_banded_free(rh_ref_banded *matrix);

/* NULL if it is not held. */
double *rh_ref_banded_block(const rh_ref_banded *matrix, size_t row, size_t column);
/* The column of the block number `place` in a row. */
size_t rh_ref_banded_column(const rh_ref_banded *matrix, size_t row, size_t place);

/* factor * left * right; with no `right`, factor * left. */
typedef struct {
    double factor;
    const rh_ref_banded *left, *right;
} rh_ref_band_term;

typedef struct {
    rh_ref_band_term terms[2]; /* the second may be zeroed */
    /* A block is dropped if its largest element is below this share of the geometric mean of those in the diagonal
     * blocks of its row and its column. So rows keep their relative accuracy, however small they are. */
    double negligible;
    bool is_near_only; /* only the diagonal and its neighbours are wanted */
} rh_ref_band_sum;

/* Replaces `result`, which may be among the operands. */
bool rh_ref_banded_evaluate(const rh_ref_band_sum *sum, rh_ref_banded *result);

void rh_ref_banded_scale(const rh_ref_banded *matrix, double factor);
/* The greatest magnitude of an element, and the greatest sum of magnitudes in a row. */
double rh_ref_banded_largest(const rh_ref_banded *matrix);
double rh_ref_banded_norm(const rh_ref_banded *matrix);
/* Tr[a b] */
double rh_ref_banded_trace(const rh_ref_banded *a, const rh_ref_banded *b);

#endif
