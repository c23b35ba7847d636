#include "reference/tree/state.h"

#include <cblas.h>
#include <math.h>
#include <string.h>

bool rh_ref_tree_start(const rh_ref_network *network, size_t electronic, rh_ref_tree_state *state)
{
    *state = (rh_ref_tree_state){.network = network, .random = electronic};
    state->shapes = RH_NEW(&state->pool, rh_ref_shape, network->node_count);
    state->tensors = RH_NEW(&state->pool, double *, network->node_count);
    if (state->pool.failed) return false;
    for (size_t index = 0; index < network->node_count; index++) {
        const rh_ref_tree_node *node = &network->nodes[index];
        const bool is_root = index + 1 == network->node_count;
        const double one = 1;
        const rh_ref_site below = rh_ref_is_leaf(node) ? network->sites[node->first_site]
                                                       : (rh_ref_site){.size = 1, .ancilla_size = 1, .start = &one};
        const size_t count = below.size * below.ancilla_size;
        state->shapes[index] = (rh_ref_shape){{below.size, below.ancilla_size, is_root ? network->electronic_size : 1}};
        state->tensors[index] = RH_NEW(&state->pool, double, rh_ref_shape_size(state->shapes[index]));
        if (!state->tensors[index]) return false;
        const double norm = cblas_dnrm2((int)count, below.start, 1);
        cblas_daxpy((int)count, 1 / norm, below.start, 1, state->tensors[index] + (is_root ? electronic * count : 0),
                    1);
        state->log_norm += log(norm);
    }
    return true;
}

bool rh_ref_tree_copy(const rh_ref_tree_state *state, rh_ref_tree_state *copy)
{
    *copy = *state;
    copy->pool = (rh_pool){0};
    return rh_ref_tree_widen(copy, NULL);
}

void rh_ref_tree_free(rh_ref_tree_state *state)
{
    rh_pool_free(&state->pool);
}

static rh_ref_shape shape_with(const rh_ref_tree_state *state, size_t index, const size_t *ranks)
{
    const rh_ref_tree_node *node = &state->network->nodes[index];
    rh_ref_shape shape = state->shapes[index];
    for (size_t side = 0; side < 2 && !rh_ref_is_leaf(node); side++)
        shape.legs[side] = ranks[node->children[side]];
    if (index + 1 < state->network->node_count) shape.legs[RH_REF_UP] = ranks[index];
    return shape;
}

static bool lower_to(size_t *rank, size_t most)
{
    if (*rank <= most) return false;
    *rank = most;
    return true;
}

void rh_ref_tree_limit_ranks(const rh_ref_tree_state *state, size_t *ranks)
{
    const rh_ref_network *network = state->network;
    for (bool has_changed = true; has_changed;) {
        has_changed = false;
        for (size_t index = 0; index < network->node_count; index++) {
            const rh_ref_tree_node *node = &network->nodes[index];
            const rh_ref_shape shape = shape_with(state, index, ranks);
            if (index + 1 < network->node_count) has_changed |= lower_to(&ranks[index], shape.legs[0] * shape.legs[1]);
            for (size_t side = 0; side < 2 && !rh_ref_is_leaf(node); side++)
                has_changed |= lower_to(&ranks[node->children[side]], shape.legs[1 - side] * shape.legs[RH_REF_UP]);
        }
    }
}

/* Between -1 and 1, from Knuth's linear congruential generator of MMIX. */
static double next_random(uint64_t *random)
{
    *random = *random * 6364136223846793005U + 1442695040888963407U;
    return (double)(*random >> 11) * 0x1p-52 - 1;
}

/* Random columns overlap with whatever direction the state will need, so the next sweep turns them towards it. */
static void add_column(double *matrix, size_t rows, size_t column, uint64_t *random)
{
    double *added = matrix + column * rows;
    for (size_t row = 0; row < rows; row++)
        added[row] = next_random(random);
    for (int pass = 0; pass < 2; pass++)
        for (const double *other = matrix; other < added; other += rows)
            cblas_daxpy((int)rows, -cblas_ddot((int)rows, other, 1, added, 1), other, 1, added, 1);
    cblas_dscal((int)rows, 1 / cblas_dnrm2((int)rows, added, 1), added, 1);
}

static void embed(rh_ref_shape small, const double *from, rh_ref_shape large, double *to)
{
    for (size_t k = 0; k < small.legs[2]; k++)
        for (size_t j = 0; j < small.legs[1]; j++)
            memcpy(to + (k * large.legs[1] + j) * large.legs[0], from + (k * small.legs[1] + j) * small.legs[0],
                   small.legs[0] * sizeof *to);
}

bool rh_ref_tree_widen(rh_ref_tree_state *state, const size_t *ranks)
{
    const size_t count = state->network->node_count;
    rh_pool pool = {0};
    rh_ref_shape *shapes = RH_NEW(&pool, rh_ref_shape, count);
    double **tensors = RH_NEW(&pool, double *, count);
    for (size_t index = 0; index < count && !pool.failed; index++) {
        const rh_ref_shape shape = shapes[index] = ranks ? shape_with(state, index, ranks) : state->shapes[index];
        tensors[index] = RH_NEW(&pool, double, rh_ref_shape_size(shape));
        if (!tensors[index]) break;
        embed(state->shapes[index], state->tensors[index], shape, tensors[index]);
        for (size_t column = state->shapes[index].legs[RH_REF_UP]; column < shape.legs[RH_REF_UP]; column++)
            add_column(tensors[index], shape.legs[0] * shape.legs[1], column, &state->random);
    }
    if (pool.failed) {
        rh_pool_free(&pool);
        return false;
    }
    rh_pool_free(&state->pool);
    state->pool = pool;
    state->shapes = shapes;
    state->tensors = tensors;
    return true;
}
