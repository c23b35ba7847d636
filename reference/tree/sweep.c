#include "reference/tree/sweep.h"

#include <string.h>

static const double split_flops = 20; /* for each element and column, as QR runs far below the speed of a product */

static void turn(size_t size, const double *matrix, double *turned)
{
    for (size_t i = 0; i < size; i++)
        for (size_t j = 0; j < size; j++)
            turned[i * size + j] = matrix[j * size + i];
}

/* Moves the centre across the bond between a parent and its child on `side`, and visits that if there is a visitor. */
static void cross(rh_ref_projection *projection, size_t parent, size_t side, bool is_down,
                  const rh_ref_visitor *visitor)
{
    rh_ref_tree_state *state = projection->state;
    const size_t child = state->network->nodes[parent].children[side], rank = state->shapes[child].legs[RH_REF_UP];
    const size_t from = is_down ? parent : child, from_leg = is_down ? side : RH_REF_UP;
    const size_t to = is_down ? child : parent, to_leg = is_down ? RH_REF_UP : side;
    rh_ref_tensor_split(state->shapes[from], from_leg, state->tensors[from], projection->bond, projection->scratch);
    projection->flops += split_flops * (double)(rh_ref_shape_size(state->shapes[from]) * rank);
    rh_ref_projection_renew(projection, from, from_leg);
    if (visitor) {
        rh_ref_projection_choose_bond(projection, child);
        if (is_down) turn(rank, projection->bond, projection->turned_bond);
        visitor->visit(visitor->data, projection, is_down ? projection->turned_bond : projection->bond);
        if (is_down) turn(rank, projection->turned_bond, projection->bond);
    }
    rh_ref_tensor_transform(state->shapes[to], to_leg, projection->bond, state->tensors[to], projection->scratch);
    memcpy(state->tensors[to], projection->scratch, rh_ref_shape_size(state->shapes[to]) * sizeof(double));
}

static void visit_node(rh_ref_projection *projection, size_t node, const rh_ref_visitor *visitor)
{
    rh_ref_projection_choose_node(projection, node);
    visitor->visit(visitor->data, projection, projection->state->tensors[node]);
}

/* The recursion is as deep as the tree, which grows with the logarithm of the sites. */
static void sweep(rh_ref_projection *projection, size_t index, bool is_down, const rh_ref_visitor *visitor)
{
    const rh_ref_tree_node *node = &projection->state->network->nodes[index];
    if (is_down) visit_node(projection, index, visitor);
    for (size_t i = 0; i < 2 && !rh_ref_is_leaf(node); i++) {
        const size_t side = is_down ? i : 1 - i;
        cross(projection, index, side, true, is_down ? visitor : NULL);
        sweep(projection, node->children[side], is_down, visitor);
        cross(projection, index, side, false, is_down ? NULL : visitor);
    }
    if (!is_down) visit_node(projection, index, visitor);
}

void rh_ref_sweep_down(rh_ref_projection *projection, rh_ref_visitor visitor)
{
    sweep(projection, projection->state->network->node_count - 1, true, &visitor);
}

void rh_ref_sweep_up(rh_ref_projection *projection, rh_ref_visitor visitor)
{
    sweep(projection, projection->state->network->node_count - 1, false, &visitor);
}
