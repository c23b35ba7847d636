#include "reference/tree/projection.h"

#include <cblas.h>
#include <string.h>

static const double flops_per_call = 1e4; /* a product of tiny matrices takes as long as so many */

static size_t larger(size_t a, size_t b)
{
    return a > b ? a : b;
}

static const rh_ref_factor *factor_on(const rh_ref_projection *projection, size_t index, size_t leg, size_t channel)
{
    const rh_ref_network *network = projection->state->network;
    const rh_ref_tree_node *node = &network->nodes[index];
    if (leg == RH_REF_UP) {
        if (index + 1 == network->node_count) return network->electronic[projection->wiring->electronic[channel]];
        return channel == RH_REF_ALL_BELOW ? NULL : &projection->above[index][channel];
    }
    if (channel == RH_REF_ALL_ABOVE) return NULL;
    return rh_ref_is_leaf(node) ? network->sites[node->first_site].factors[channel]
                                : &projection->below[node->children[leg]][channel];
}

static rh_ref_product product_of(const rh_ref_projection *projection, const rh_ref_joint *joint)
{
    rh_ref_product product = {.scale = joint->coefficient, .channel = joint->channels[projection->leg]};
    for (size_t which = 0; which < 2; which++) {
        const size_t leg = rh_ref_other_leg(projection->leg, which);
        product.factors[which] = factor_on(projection, projection->node, leg, joint->channels[leg]);
    }
    return product;
}

/* Whether that leg's matrices are the projection's own, which are dense. */
static bool is_bond_leg(const rh_ref_projection *projection, size_t leg)
{
    const rh_ref_network *network = projection->state->network;
    return leg == RH_REF_UP ? projection->node + 1 < network->node_count
                            : !rh_ref_is_leaf(&network->nodes[projection->node]);
}

/* One product for several joints, with the sum of their matrices on one leg. */
static rh_ref_product merge(const rh_ref_projection *projection, const rh_ref_joint *joints, size_t count, size_t which,
                            rh_ref_factor *sum)
{
    const size_t size = projection->shape.legs[rh_ref_other_leg(projection->leg, which)];
    memset(sum->dense, 0, size * size * sizeof *sum->dense);
    for (size_t i = 0; i < count; i++) {
        const rh_ref_product product = product_of(projection, &joints[i]);
        if (product.factors[which])
            cblas_daxpy((int)(size * size), product.scale, product.factors[which]->dense, 1, sum->dense, 1);
        else
            for (size_t k = 0; k < size; k++)
                sum->dense[k * (size + 1)] += product.scale;
    }
    rh_ref_product product = product_of(projection, joints);
    product.factors[which] = sum;
    product.scale = 1;
    return product;
}

static size_t merging_count(const rh_ref_node_wiring *wiring, size_t leg, size_t first)
{
    size_t count = 1;
    while (first + count < wiring->joint_count &&
           rh_ref_joints_merge(&wiring->joints[leg][first], &wiring->joints[leg][first + count], leg))
        count++;
    return count;
}

static void choose_sum(rh_ref_projection *projection, size_t node, size_t leg)
{
    const rh_ref_node_wiring *wiring = &projection->wiring->nodes[node];
    projection->shape = projection->state->shapes[node];
    projection->node = node;
    projection->leg = leg;
    projection->is_bond = false;
    projection->product_count = 0;
    rh_ref_factor *sum = projection->merged;
    for (size_t first = 0, count; first < wiring->joint_count; first += count) {
        const rh_ref_joint *joint = &wiring->joints[leg][first];
        const size_t which = rh_ref_joint_is_single(joint, leg) ? 0 : 1;
        count = is_bond_leg(projection, rh_ref_other_leg(leg, which)) ? merging_count(wiring, leg, first) : 1;
        projection->products[projection->product_count++] =
            count > 1 ? merge(projection, joint, count, which, sum++) : product_of(projection, joint);
    }
}

void rh_ref_projection_choose_node(rh_ref_projection *projection, size_t node)
{
    choose_sum(projection, node, RH_REF_UP);
}

void rh_ref_projection_choose_bond(rh_ref_projection *projection, size_t node)
{
    const size_t rank = projection->state->shapes[node].legs[RH_REF_UP];
    projection->shape = (rh_ref_shape){{rank, rank, 1}};
    projection->node = node;
    projection->leg = RH_REF_UP;
    projection->is_bond = true;
    projection->product_count = projection->wiring->nodes[node].channel_count;
    for (size_t channel = 0; channel < projection->product_count; channel++)
        projection->products[channel] =
            (rh_ref_product){.factors = {channel == RH_REF_ALL_ABOVE ? NULL : &projection->below[node][channel],
                                         factor_on(projection, node, RH_REF_UP, channel)},
                             .scale = 1};
}

static void add_on_leg(rh_ref_projection *projection, rh_ref_shape shape, size_t leg, const rh_ref_factor *factor,
                       double scale, const double *tensor, double *result)
{
    projection->flops += flops_per_call + rh_ref_tensor_add_product(shape, leg, factor, scale, tensor, result);
}

static void add_products(rh_ref_projection *projection, rh_ref_shape shape, const rh_ref_product *first,
                         const rh_ref_product *end, const double *tensor, double *result)
{
    const size_t legs[] = {rh_ref_other_leg(projection->leg, 0), rh_ref_other_leg(projection->leg, 1)};
    for (const rh_ref_product *product = first; product < end; product++) {
        const size_t last = product->factors[1] != NULL;
        const bool has_both = last && product->factors[0];
        if (has_both) {
            memset(projection->scratch, 0, rh_ref_shape_size(shape) * sizeof *projection->scratch);
            add_on_leg(projection, shape, legs[0], product->factors[0], 1, tensor, projection->scratch);
        }
        add_on_leg(projection, shape, legs[last], product->factors[last], product->scale,
                   has_both ? projection->scratch : tensor, result);
    }
}

static const rh_ref_product *end_of_channel(const rh_ref_projection *projection, const rh_ref_product *first)
{
    const rh_ref_product *end = first;
    while (end < projection->products + projection->product_count && end->channel == first->channel)
        end++;
    return end;
}

/* partial = the products of one channel times the tensor, in the slices of leg 2 that `reader` will read. */
static void form_partial(rh_ref_projection *projection, const rh_ref_product *first, const rh_ref_factor *reader,
                         const double *tensor)
{
    rh_ref_shape shape = projection->shape;
    size_t lowest = 0, end = shape.legs[RH_REF_UP];
    if (reader && !reader->dense && reader->count > 0) {
        lowest = end;
        end = 0;
        for (size_t i = 0; i < reader->count; i++) {
            if (reader->nonzeros[i].column < lowest) lowest = reader->nonzeros[i].column;
            end = larger(end, reader->nonzeros[i].column + 1);
        }
    }
    shape.legs[RH_REF_UP] = end - lowest;
    const size_t start = lowest * shape.legs[0] * shape.legs[1];
    memset(projection->partial + start, 0, rh_ref_shape_size(shape) * sizeof *projection->partial);
    add_products(projection, shape, first, end_of_channel(projection, first), tensor + start,
                 projection->partial + start);
}

void rh_ref_projection_apply(rh_ref_projection *projection, const double *tensor, double *result)
{
    const rh_ref_shape shape = projection->shape;
    memset(result, 0, rh_ref_shape_size(shape) * sizeof *result);
    for (const rh_ref_product *first = projection->products, *end;
         first < projection->products + projection->product_count; first = end) {
        end = end_of_channel(projection, first);
        const rh_ref_factor *above =
            projection->is_bond ? NULL : factor_on(projection, projection->node, RH_REF_UP, first->channel);
        if (!above) {
            add_products(projection, shape, first, end, tensor, result);
        } else if (end == first + 1 && !first->factors[0] && !first->factors[1]) {
            add_on_leg(projection, shape, RH_REF_UP, above, first->scale, tensor, result);
        } else {
            form_partial(projection, first, above, tensor);
            add_on_leg(projection, shape, RH_REF_UP, above, 1, projection->partial, result);
        }
    }
}

/* A channel without products keeps the zeros that it was allocated with. */
void rh_ref_projection_renew(rh_ref_projection *projection, size_t node, size_t leg)
{
    const double *tensor = projection->state->tensors[node];
    const bool is_up = leg == RH_REF_UP;
    rh_ref_factor *renewed =
        is_up ? projection->below[node] : projection->above[projection->state->network->nodes[node].children[leg]];
    choose_sum(projection, node, leg);
    for (const rh_ref_product *first = projection->products; first < projection->products + projection->product_count;
         first = end_of_channel(projection, first)) {
        if (first->channel == (is_up ? RH_REF_ALL_ABOVE : RH_REF_ALL_BELOW)) continue;
        form_partial(projection, first, NULL, tensor);
        rh_ref_tensor_overlap(projection->shape, leg, tensor, projection->partial, renewed[first->channel].dense);
        projection->flops += 2 * (double)(rh_ref_shape_size(projection->shape) * projection->shape.legs[leg]);
    }
}

static rh_ref_factor *new_factors(size_t count, size_t size, rh_pool *pool)
{
    rh_ref_factor *factors = RH_NEW(pool, rh_ref_factor, count);
    double *numbers = RH_NEW(pool, double, size *size *count);
    for (size_t i = 0; factors && numbers && i < count; i++)
        factors[i].dense = numbers + i * size * size;
    return factors;
}

static size_t most_merged(const rh_ref_node_wiring *wiring)
{
    size_t most = 0;
    for (size_t leg = 0; leg < RH_REF_LEGS; leg++) {
        size_t sums = 0;
        for (size_t first = 0, count; first < wiring->joint_count; first += count) {
            count = merging_count(wiring, leg, first);
            sums += count > 1;
        }
        most = larger(most, sums);
    }
    return most;
}

bool rh_ref_projection_open(rh_ref_projection *projection, rh_ref_tree_state *state, const rh_ref_wiring *wiring)
{
    *projection = (rh_ref_projection){.state = state, .wiring = wiring};
    rh_pool *pool = &projection->pool;
    const size_t root = state->network->node_count - 1;
    projection->below = RH_NEW(pool, rh_ref_factor *, root);
    projection->above = RH_NEW(pool, rh_ref_factor *, root);
    if (pool->failed) return false;
    size_t rank = 1, size = 1, products = 0, sums = 0;
    for (size_t node = 0; node <= root; node++) {
        const rh_ref_node_wiring *wires = &wiring->nodes[node];
        size = larger(size, rh_ref_shape_size(state->shapes[node]));
        products = larger(products, larger(wires->joint_count, wires->channel_count));
        sums = larger(sums, most_merged(wires));
        if (node == root) break;
        const size_t own = state->shapes[node].legs[RH_REF_UP];
        rank = larger(rank, own);
        projection->below[node] = new_factors(wires->channel_count, own, pool);
        projection->above[node] = new_factors(wires->channel_count, own, pool);
    }
    projection->products = RH_NEW(pool, rh_ref_product, products);
    projection->merged = new_factors(sums, rank, pool);
    projection->partial = RH_NEW(pool, double, size);
    projection->scratch = RH_NEW(pool, double, size + rh_ref_tensor_scratch((rh_ref_shape){{rank, rank, 1}}, 0));
    projection->bond = RH_NEW(pool, double, rank *rank);
    projection->turned_bond = RH_NEW(pool, double, rank *rank);
    if (pool->failed) return false;
    for (size_t node = 0; node < root; node++)
        rh_ref_projection_renew(projection, node, RH_REF_UP);
    return true;
}
