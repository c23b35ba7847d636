#include "pimd/reduction/blocks.h"

#include <lapacke.h>

rh_partition rh_partition_new(rh_effort *effort, size_t length)
{
    const rh_partition partition = {.length = length, .parents = RH_SCRATCH(effort, size_t, length)};
    for (size_t i = 0; i < length; i++)
        partition.parents[i] = i;
    return partition;
}

static size_t first_member(rh_partition *partition, size_t index)
{
    size_t *parents = partition->parents;
    while (parents[index] != index)
        index = parents[index] = parents[parents[index]];
    return index;
}

void rh_connect(rh_partition *partition, size_t a, size_t b)
{
    a = first_member(partition, a);
    b = first_member(partition, b);
    partition->parents[a > b ? a : b] = a > b ? b : a;
}

void rh_connect_entries(rh_partition *partition, size_t index, rh_sparse vector)
{
    RH_EACH (entry, vector)
        rh_connect(partition, index, entry->index);
}

void rh_settle_blocks(rh_effort *effort, rh_partition *partition)
{
    const size_t length = partition->length;
    rh_block *blocks = partition->blocks = RH_SCRATCH(effort, rh_block, length);
    size_t *block_of = partition->block_of = RH_SCRATCH(effort, size_t, length);
    size_t *place_of = partition->place_of = RH_SCRATCH(effort, size_t, length);
    size_t *members = RH_SCRATCH(effort, size_t, length), *starts = RH_SCRATCH(effort, size_t, length + 1);
    for (size_t i = 0; i < length; i++) {
        const size_t first = first_member(partition, i);
        block_of[i] = first == i ? partition->block_count++ : block_of[first];
        place_of[i] = blocks[block_of[i]].count++;
    }
    for (size_t b = 0; b < partition->block_count; b++) {
        blocks[b].members = members + starts[b];
        starts[b + 1] = starts[b] + blocks[b].count;
    }
    for (size_t i = 0; i < length; i++)
        members[starts[block_of[i]] + place_of[i]] = i;
}

const rh_sparse *rh_all_rows(rh_effort *effort, rh_sparse_matrix matrix, size_t length)
{
    rh_sparse *rows = RH_SCRATCH(effort, rh_sparse, length);
    for (size_t i = 0; i < matrix.count; i++)
        rows[matrix.items[i].index] = matrix.items[i].vector;
    return rows;
}

double *rh_dense_block(rh_effort *effort, const rh_partition *partition, const rh_block *block, const rh_sparse *rows)
{
    double *matrix = RH_SCRATCH(effort, double, block->count * block->count);
    for (size_t i = 0; i < block->count; i++)
        RH_EACH (entry, rows[block->members[i]])
            matrix[i * block->count + partition->place_of[entry->index]] = entry->value;
    return matrix;
}

double *rh_diagonalise(rh_effort *effort, double *matrix, size_t order)
{
    double *values = RH_SCRATCH(effort, double, order);
    if (order == 1) {
        values[0] = matrix[0];
        matrix[0] = 1;
        return values;
    }
    const lapack_int info =
        LAPACKE_dsyevd(LAPACK_COL_MAJOR, 'V', 'U', (lapack_int)order, matrix, (lapack_int)order, values);
    if (info != 0) rh_leave(effort, info == LAPACK_WORK_MEMORY_ERROR ? RH_NO_MEMORY : RH_GIVEN_UP);
    for (double *vector = matrix; vector < matrix + order * order; vector += order) {
        double largest = 0;
        for (size_t i = 0; i < order; i++)
            if (fabs(vector[i]) > fabs(largest)) largest = vector[i];
        for (size_t i = 0; largest < 0 && i < order; i++)
            vector[i] = -vector[i];
    }
    return values;
}
