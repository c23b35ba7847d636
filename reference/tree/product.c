/* A bond of the product carries the state's directions once for each of the operator's channels. Trimming is the
 * hierarchical singular value decomposition: Grasedyck, SIAM J. Matrix Anal. Appl. 31, 2029 (2010). */
#include "reference/tree/product.h"

#include <cblas.h>
#include <math.h>
#include <string.h>

static size_t root_of(const rh_ref_tree_state *state)
{
    return state->network->node_count - 1;
}

static bool start_like(const rh_ref_tree_state *from, rh_ref_tree_state *state)
{
    *state = (rh_ref_tree_state){.network = from->network, .log_norm = from->log_norm, .random = from->random};
    state->shapes = RH_NEW(&state->pool, rh_ref_shape, from->network->node_count);
    state->tensors = RH_NEW(&state->pool, double *, from->network->node_count);
    return !state->pool.failed;
}

/* The tensor with the matrix on that leg, in `pool`; the shape changes with it. NULL if memory runs out, or has. */
static double *mapped(rh_ref_shape *shape, size_t leg, rh_ref_leg_map map, const double *tensor, rh_pool *pool)
{
    const rh_ref_shape before = *shape;
    shape->legs[leg] = map.rows;
    double *result = tensor ? RH_NEW(pool, double, rh_ref_shape_size(*shape)) : NULL;
    if (result) rh_ref_tensor_map(before, leg, map, tensor, result);
    return result;
}

typedef struct {
    const rh_ref_tree_state *state;
    const rh_ref_wiring *wiring;
    rh_ref_tree_product *product;
    rh_ref_leg_map **maps; /* [node][channel]: from the state's directions, in that channel, to the product's */
    rh_pool pool;
} multiplier;

static bool add_joint(const multiplier *in, size_t index, const rh_ref_joint *joint, double *sum)
{
    const rh_ref_network *network = in->state->network;
    const rh_ref_tree_node *node = &network->nodes[index];
    rh_ref_shape shape = in->state->shapes[index];
    const double *tensor = in->state->tensors[index];
    const rh_ref_factor *factor = rh_ref_is_leaf(node) && joint->channels[0]
                                      ? network->sites[node->first_site].factors[joint->channels[0]]
                                      : NULL;
    rh_pool scratch = {0};
    for (size_t side = 0; side < 2 && !rh_ref_is_leaf(node); side++)
        tensor = mapped(&shape, side, in->maps[node->children[side]][joint->channels[side]], tensor, &scratch);
    const bool fits = tensor != NULL;
    if (fits) rh_ref_tensor_add_product(shape, 0, factor, joint->coefficient, tensor, sum);
    rh_pool_free(&scratch);
    return fits;
}

/* The tensors of the channels that have terms lie one after another. Gives the first, or NULL if memory runs out. */
static double *sum_channels(const multiplier *in, size_t index, rh_ref_shape shape, double **of_channel, size_t *count)
{
    const rh_ref_node_wiring *wires = &in->wiring->nodes[index];
    const rh_ref_joint *joints = wires->joints[RH_REF_UP];
    *count = 0;
    for (size_t i = 0; i < wires->joint_count; i++)
        *count += i == 0 || joints[i].channels[RH_REF_UP] != joints[i - 1].channels[RH_REF_UP];
    if (*count == 0) *count = 1;
    double *all = RH_NEW(&in->product->tree.pool, double, *count *rh_ref_shape_size(shape));
    for (size_t i = 0, placed = 0; all && i < wires->joint_count; i++) {
        double **sum = &of_channel[joints[i].channels[RH_REF_UP]];
        if (!*sum) *sum = all + placed++ * rh_ref_shape_size(shape);
        if (!add_joint(in, index, &joints[i], *sum)) return NULL;
    }
    return all;
}

/* Leaves an isometry in the tensor, and gives what it must be multiplied by. NULL if memory runs out. */
static const double *factorise(rh_ref_shape *shape, double *tensor, rh_pool *pool)
{
    const size_t rows = shape->legs[0] * shape->legs[1], columns = shape->legs[RH_REF_UP];
    double *rest = RH_NEW(pool, double, (rows < columns ? rows : columns) * columns);
    if (!rest) return NULL;
    if (rows < columns) {
        memcpy(rest, tensor, rows * columns * sizeof *rest);
        memset(tensor, 0, rows * rows * sizeof *tensor);
        for (size_t row = 0; row < rows; row++)
            tensor[row * (rows + 1)] = 1;
        shape->legs[RH_REF_UP] = rows;
        return rest;
    }
    rh_pool scratch = {0};
    double *work = RH_NEW(&scratch, double, rh_ref_tensor_scratch(*shape, RH_REF_UP));
    if (work)
        rh_ref_tensor_split(*shape, RH_REF_UP, tensor, rest, work);
    else
        rest = NULL;
    rh_pool_free(&scratch);
    return rest;
}

static bool multiply_node(multiplier *in, size_t index)
{
    rh_ref_tree_state *tree = &in->product->tree;
    const rh_ref_tree_node *node = &tree->network->nodes[index];
    const size_t channels = in->wiring->nodes[index].channel_count;
    rh_ref_shape shape = in->state->shapes[index];
    for (size_t side = 0; side < 2 && !rh_ref_is_leaf(node); side++)
        shape.legs[side] = tree->shapes[node->children[side]].legs[RH_REF_UP];
    size_t count;
    double **of_channel = RH_NEW(&tree->pool, double *, channels);
    double *all = of_channel ? sum_channels(in, index, shape, of_channel, &count) : NULL;
    if (!all) return false;
    tree->shapes[index] = shape;
    if (index == root_of(tree)) {
        in->product->shape = shape;
        in->product->roots = of_channel;
        return true;
    }
    tree->shapes[index].legs[RH_REF_UP] *= count;
    tree->tensors[index] = all;
    const double *rest = factorise(&tree->shapes[index], all, &in->pool);
    in->maps[index] = RH_NEW(&in->pool, rh_ref_leg_map, channels);
    if (!rest || !in->maps[index]) return false;
    const size_t rank = tree->shapes[index].legs[RH_REF_UP];
    for (size_t channel = 0; channel < channels; channel++) {
        if (!of_channel[channel]) continue;
        const size_t first = (size_t)(of_channel[channel] - all) / (shape.legs[0] * shape.legs[1]);
        in->maps[index][channel] = (rh_ref_leg_map){.matrix = rest + first * rank, .rows = rank, .stride = rank};
    }
    return true;
}

bool rh_ref_tree_multiply(const rh_ref_tree_state *state, const rh_ref_wiring *wiring, rh_ref_tree_product *product)
{
    multiplier in = {.state = state, .wiring = wiring, .product = product};
    in.maps = RH_NEW(&in.pool, rh_ref_leg_map *, state->network->node_count);
    bool fits = start_like(state, &product->tree) && in.maps;
    for (size_t index = 0; index < state->network->node_count && fits; index++)
        fits = multiply_node(&in, index);
    rh_pool_free(&in.pool);
    return fits;
}

/* The directions across one bond, the heaviest first, each as a row of a square matrix. */
typedef struct {
    double *directions;
    double *weighted;   /* each times its singular value */
    const double *rest; /* what the parent's leg is multiplied by, once the tensor below is an isometry again */
} bond;

typedef struct {
    const rh_ref_tree_state *wide;
    const double *root;
    bond *bonds;   /* [node], above it */
    size_t *ranks; /* [node] */
    rh_pool pool;
} trimmer;

static const double *wide_tensor(const trimmer *in, size_t index)
{
    return index == root_of(in->wide) ? in->root : in->wide->tensors[index];
}

static rh_ref_leg_map square_map(const double *matrix, size_t size)
{
    return (rh_ref_leg_map){.matrix = matrix, .rows = size, .stride = size};
}

/* Finds the bonds below a node, and the ranks that leave out no more than that square of a norm. */
static bool weigh_bonds(trimmer *in, size_t index, double left_out, rh_pool *scratch)
{
    rh_ref_shape shape = in->wide->shapes[index];
    const double *centre = wide_tensor(in, index);
    if (index != root_of(in->wide))
        centre =
            mapped(&shape, RH_REF_UP, square_map(in->bonds[index].weighted, shape.legs[RH_REF_UP]), centre, scratch);
    for (size_t side = 0; side < 2; side++) {
        const size_t child = in->wide->network->nodes[index].children[side], rank = shape.legs[side];
        bond *below = &in->bonds[child];
        *below = (bond){.directions = RH_NEW(&in->pool, double, rank *rank),
                        .weighted = RH_NEW(&in->pool, double, rank *rank)};
        double *values = RH_NEW(scratch, double, rank);
        if (in->pool.failed || scratch->failed) return false;
        if (!rh_ref_tensor_directions(shape, side, centre, values, below->directions)) return false;
        for (size_t i = 0; i < rank * rank; i++)
            below->weighted[i] = values[i % rank] * below->directions[i];
        size_t needed = rank;
        for (double tail = 0; needed > in->ranks[child] && (tail += pow(values[needed - 1], 2)) < left_out;)
            needed--;
        in->ranks[child] = needed;
    }
    return true;
}

static rh_ref_leg_map kept_directions(const trimmer *in, size_t index)
{
    return (rh_ref_leg_map){.matrix = in->bonds[index].directions,
                            .rows = in->ranks[index],
                            .stride = in->wide->shapes[index].legs[RH_REF_UP]};
}

static bool cut_node(trimmer *in, size_t index, rh_ref_tree_state *state, rh_pool *scratch)
{
    const rh_ref_tree_node *node = &state->network->nodes[index];
    rh_ref_shape shape = in->wide->shapes[index];
    const double *tensor = wide_tensor(in, index);
    if (index != root_of(state)) tensor = mapped(&shape, RH_REF_UP, kept_directions(in, index), tensor, scratch);
    for (size_t side = 0; side < 2 && !rh_ref_is_leaf(node); side++) {
        const size_t child = node->children[side];
        tensor = mapped(&shape, side, kept_directions(in, child), tensor, scratch);
        tensor = mapped(&shape, side, square_map(in->bonds[child].rest, in->ranks[child]), tensor, scratch);
    }
    state->tensors[index] = RH_NEW(&state->pool, double, rh_ref_shape_size(shape));
    if (!tensor || !state->tensors[index]) return false;
    memcpy(state->tensors[index], tensor, rh_ref_shape_size(shape) * sizeof *tensor);
    state->shapes[index] = shape;
    if (index == root_of(state)) return true;
    in->bonds[index].rest = factorise(&state->shapes[index], state->tensors[index], &in->pool);
    return in->bonds[index].rest != NULL;
}

static bool trim(trimmer *in, double left_out, rh_ref_tree_state *state)
{
    const size_t root = root_of(state);
    bool fits = true;
    for (size_t index = root + 1; fits && index-- > 0;) {
        rh_pool scratch = {0};
        fits = rh_ref_is_leaf(&state->network->nodes[index]) || weigh_bonds(in, index, left_out, &scratch);
        rh_pool_free(&scratch);
    }
    if (fits) rh_ref_tree_limit_ranks(in->wide, in->ranks);
    for (size_t index = 0; fits && index <= root; index++) {
        rh_pool scratch = {0};
        fits = cut_node(in, index, state, &scratch);
        rh_pool_free(&scratch);
    }
    if (!fits) return false;
    const int size = (int)rh_ref_shape_size(state->shapes[root]);
    const double norm = cblas_dnrm2(size, state->tensors[root], 1);
    cblas_dscal(size, 1 / norm, state->tensors[root], 1);
    state->log_norm += log(norm);
    return isfinite(state->log_norm);
}

bool rh_ref_tree_trim(const rh_ref_tree_product *product, const double *root, double weight,
                      const rh_ref_tree_state *least, rh_ref_tree_state *state)
{
    const size_t count = product->tree.network->node_count;
    trimmer in = {.wide = &product->tree, .root = root};
    in.bonds = RH_NEW(&in.pool, bond, count);
    in.ranks = RH_NEW(&in.pool, size_t, count);
    for (size_t index = 0; in.ranks && index < count; index++)
        in.ranks[index] = least->shapes[index].legs[RH_REF_UP];
    const double norm = cblas_dnrm2((int)rh_ref_shape_size(product->shape), root, 1);
    const bool fits = start_like(&product->tree, state) && !in.pool.failed && trim(&in, weight * norm * norm, state);
    rh_pool_free(&in.pool);
    return fits;
}
