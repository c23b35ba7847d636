/* In each block, with P the projector off the kept directions, the matrix P H P - s (1 - P) is diagonalised. For a
 * large enough s the kept directions are its lowest eigenvectors, well apart from the rest. */
#include "pimd/reduction/harmonic_modes.h"

#include "pimd/reduction/blocks.h"

/* Of the block's largest. Rounding leaves a smaller curvature with fewer than seven digits. */
static const double least_curvature = 1e-9;

typedef RH_LIST(rh_sparse) vector_list;

typedef struct {
    rh_effort *effort;
    rh_partition partition;
    const rh_sparse *rows;
    vector_list *kept; /* for each block */
    rh_harmonic_modes found;
    /* For each old coordinate, where to write the index of the new one that takes its place; NULL if none does. */
    size_t **heirs;
} search;

/* (1 - b b') M (1 - b b') - s b b' = M - b g' - g b', with g = M b - (b' M b - s) b / 2. */
static void sink_direction(double *matrix, const double *b, double *g, size_t order, double depth)
{
    double along = 0;
    for (size_t i = 0; i < order; i++) {
        g[i] = 0;
        for (size_t j = 0; j < order; j++)
            g[i] += matrix[i * order + j] * b[j];
        along += b[i] * g[i];
    }
    for (size_t i = 0; i < order; i++)
        g[i] -= (along - depth) * b[i] / 2;
    for (size_t i = 0; i < order; i++)
        for (size_t j = 0; j < order; j++)
            matrix[i * order + j] -= b[i] * g[j] + g[i] * b[j];
}

static double largest_row_sum(const search *in, const rh_block *block)
{
    double largest = 0;
    for (size_t i = 0; i < block->count; i++) {
        double sum = 0;
        RH_EACH (entry, in->rows[block->members[i]])
            sum += fabs(entry->value);
        largest = fmax(largest, sum);
    }
    return largest;
}

static void add_kept(search *in, const size_t *members, size_t old_count, size_t new_count, const double *vectors)
{
    size_t *indices = RH_SCRATCH(in->effort, size_t, new_count);
    for (size_t k = 0; k < new_count; k++)
        in->heirs[members[k]] = &indices[k];
    rh_map_add(&in->found.to_kept, (rh_map_block){.old_indices = members,
                                                  .new_indices = indices,
                                                  .old_count = old_count,
                                                  .new_count = new_count,
                                                  .vectors = vectors});
}

static void add_modes(search *in, const rh_block *block, size_t first, const double *vectors, const double *curvatures)
{
    const size_t count = block->count - first;
    size_t *indices = RH_SCRATCH(in->effort, size_t, count);
    for (size_t k = 0; k < count; k++) {
        indices[k] = in->found.to_modes.new_dimension + k;
        in->found.frequencies[indices[k]] = sqrt(curvatures[first + k]);
    }
    rh_map_add(&in->found.to_modes, (rh_map_block){.old_indices = block->members,
                                                   .new_indices = indices,
                                                   .old_count = block->count,
                                                   .new_count = count,
                                                   .vectors = vectors + first * block->count});
}

/* False if the block gives no mode. */
static bool split_block(search *in, const rh_block *block, const vector_list *kept)
{
    const size_t order = block->count;
    const double bound = largest_row_sum(in, block); /* on every eigenvalue */
    if (kept->count >= order || order > RH_LARGEST_BLOCK || bound == 0) return false;
    double *matrix = rh_dense_block(in->effort, &in->partition, block, in->rows);
    double *basis = RH_SCRATCH(in->effort, double, (kept->count + 1) * order);
    for (size_t k = 0; k < kept->count; k++) {
        RH_EACH (entry, kept->items[k])
            basis[k * order + in->partition.place_of[entry->index]] = entry->value;
        rh_spend(in->effort, (double)(order * order));
        sink_direction(matrix, basis + k * order, basis + kept->count * order, order, 2 * bound);
    }
    const double *curvatures = rh_diagonalise(in->effort, matrix, order);
    size_t first = kept->count;
    while (first < order && curvatures[first] <= least_curvature * bound)
        first++;
    if (first == order) return false;
    memcpy(matrix, basis, kept->count * order * sizeof *matrix);
    if (first > 0) add_kept(in, block->members, order, first, matrix);
    add_modes(in, block, first, matrix, curvatures);
    return true;
}

/* An axis may have been kept after the Hessian was taken. */
static rh_sparse_matrix off_kept_axes(rh_effort *effort, const rh_anharmonic_part *part)
{
    rh_sparse_matrix hessian = {0};
    for (size_t i = 0; i < part->hessian.count; i++) {
        rh_sparse_row row = part->hessian.items[i];
        if (part->kept.has_axis[row.index]) continue;
        rh_entry *entries = RH_SCRATCH(effort, rh_entry, row.vector.count);
        size_t count = 0;
        RH_EACH (entry, row.vector)
            if (!part->kept.has_axis[entry->index]) entries[count++] = *entry;
        row.vector = (rh_sparse){entries, count};
        RH_PUSH(effort, &hessian, row);
    }
    return hessian;
}

rh_harmonic_modes rh_find_harmonic_modes(rh_effort *effort, const rh_case *c, const rh_anharmonic_part *part)
{
    search in = {.effort = effort,
                 .partition = rh_partition_new(effort, c->dimension),
                 .rows = rh_all_rows(effort, off_kept_axes(effort, part), c->dimension),
                 .kept = RH_SCRATCH(effort, vector_list, c->dimension),
                 .found = {.to_kept = rh_axes_map_new(effort, c),
                           .to_modes = rh_axes_map_new(effort, c),
                           .frequencies = RH_SCRATCH(effort, double, c->dimension)},
                 .heirs = RH_SCRATCH(effort, size_t *, c->dimension)};
    const rh_sparse *basis = part->kept.basis.items;
    for (size_t i = 0; i < c->dimension; i++)
        rh_connect_entries(&in.partition, i, in.rows[i]);
    for (size_t k = 0; k < part->kept.basis.count; k++)
        rh_connect_entries(&in.partition, basis[k].entries[0].index, basis[k]);
    rh_settle_blocks(effort, &in.partition);
    for (size_t k = 0; k < part->kept.basis.count; k++)
        RH_PUSH(effort, &in.kept[in.partition.block_of[basis[k].entries[0].index]], basis[k]);
    for (size_t b = 0; b < in.partition.block_count; b++) {
        const rh_block *block = &in.partition.blocks[b];
        if (split_block(&in, block, &in.kept[b])) continue;
        for (size_t i = 0; i < block->count; i++)
            add_kept(&in, &block->members[i], 1, 1, NULL);
    }
    for (size_t i = 0, next = 0; i < c->dimension; i++)
        if (in.heirs[i]) *in.heirs[i] = next++;
    return in.found;
}
