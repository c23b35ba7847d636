/* Sorts indices into the blocks that something connects, and diagonalises a dense block. */
#ifndef RH_PIMD_REDUCTION_BLOCKS_H
#define RH_PIMD_REDUCTION_BLOCKS_H

#include "pimd/reduction/sparse.h"

typedef struct {
    const size_t *members; /* rising */
    size_t count;
} rh_block;

typedef struct {
    size_t length;
    size_t *parents;
    /* After rh_settle_blocks: the blocks in the order of their first members, and each index's block and place in it.
     */
    rh_block *blocks;
    size_t block_count;
    size_t *block_of, *place_of;
} rh_partition;

/* Each index starts as a block of its own. */
rh_partition rh_partition_new(rh_effort *effort, size_t length);
void rh_connect(rh_partition *partition, size_t a, size_t b);
void rh_connect_entries(rh_partition *partition, size_t index, rh_sparse vector);
void rh_settle_blocks(rh_effort *effort, rh_partition *partition);

/* A row for each of `length` indices, empty where the matrix has none. */
const rh_sparse *rh_all_rows(rh_effort *effort, rh_sparse_matrix matrix, size_t length);

/* The block's part of a matrix that connects no two blocks, in the scratch. */
double *rh_dense_block(rh_effort *effort, const rh_partition *partition, const rh_block *block, const rh_sparse *rows);

/* Overwrites a symmetric matrix with its eigenvectors, one in each row and each with its largest entry positive. Gives
 * the eigenvalues, rising, in the scratch. */
double *rh_diagonalise(rh_effort *effort, double *matrix, size_t order);

#endif
