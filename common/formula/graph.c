/* Builds graphs: every node is simplified, then looked up, so that equal subexpressions are stored once.
 * A rewrite only looks one node deep, so that it takes constant time and its recursion stays shallow. */
#include "common/formula/graph.h"

#include "common/base/hash.h"

#include <math.h>
#include <stdlib.h>

enum {
    FIRST_CAPACITY = 64,        /* a power of two, as the lookup table is indexed by a mask */
    LARGEST_EXPANDED_POWER = 32 /* up to here a power takes under ten products, which cost less than pow */
};
static const rh_node_id VACANT = UINT32_MAX;

static bool same_node(const rh_node *x, const rh_node *y)
{
    const bool same_value = x->value == y->value || (isnan(x->value) && isnan(y->value));
    return x->op == y->op && x->a == y->a && x->b == y->b && x->index == y->index && same_value;
}

static bool is_place_for(const rh_graph *graph, rh_node_id slot, const rh_node *node)
{
    return slot == VACANT || same_node(&graph->nodes[slot], node);
}

/* Where `node` is in the lookup table, or else where it belongs. Its later operand is mostly a recent node with few
 * other users, so that operand's own two slots are tried first: in a large graph, only they are in the cache. */
static rh_node_id *find_slot(const rh_graph *graph, const rh_node *node)
{
    rh_node_id *near = &graph->lookup[2 * (size_t)(node->a > node->b ? node->a : node->b)];
    if (is_place_for(graph, near[0], node)) return &near[0];
    if (is_place_for(graph, near[1], node)) return &near[1];
    uint64_t hash = rh_hash_word((uint64_t)node->index << 8 | node->op, (uint64_t)node->a << 32 | node->b);
    if (node->op == RH_OP_CONSTANT) hash = rh_hash_real(hash, node->value);
    for (const uint64_t stride = hash >> 32 | 1;; hash += stride) {
        rh_node_id *slot = &graph->lookup[hash & (graph->lookup_size - 1)];
        if (is_place_for(graph, *slot, node)) return slot;
    }
}

static bool grow(rh_graph *graph)
{
    const size_t capacity = graph->capacity ? 2 * graph->capacity : FIRST_CAPACITY;
    if (capacity >= VACANT) return false;
    rh_node *nodes = realloc(graph->nodes, capacity * sizeof *nodes);
    if (!nodes) return false;
    graph->nodes = nodes;
    rh_node_id *lookup = malloc(2 * capacity * sizeof *lookup);
    if (!lookup) return false;
    free(graph->lookup);
    graph->capacity = capacity;
    graph->lookup = lookup;
    graph->lookup_size = 2 * capacity;
    memset(lookup, 0xff, graph->lookup_size * sizeof *lookup);
    for (size_t i = 0; i < graph->count; i++)
        *find_slot(graph, &nodes[i]) = (rh_node_id)i;
    return true;
}

static rh_node_id store(rh_graph *graph, rh_node node)
{
    if (!graph->failed && graph->count == graph->capacity && !grow(graph)) graph->failed = true;
    if (graph->failed) return RH_ZERO;
    rh_node_id *slot = find_slot(graph, &node);
    if (*slot == VACANT) {
        graph->nodes[graph->count] = node;
        *slot = (rh_node_id)graph->count++;
    }
    return *slot;
}

static rh_node_id store_operation(rh_graph *graph, rh_op op, rh_node_id a, rh_node_id b)
{
    return store(graph, (rh_node){.op = op, .a = a, .b = b});
}

void rh_graph_init(rh_graph *graph)
{
    *graph = (rh_graph){0};
    rh_graph_constant(graph, 0);
    rh_graph_constant(graph, 1);
}

void rh_graph_free(rh_graph *graph)
{
    free(graph->nodes);
    free(graph->lookup);
    *graph = (rh_graph){0};
}

bool rh_graph_is_constant(const rh_graph *graph, rh_node_id node, double *value)
{
    if (node >= graph->count || graph->nodes[node].op != RH_OP_CONSTANT) return false;
    *value = graph->nodes[node].value;
    return true;
}

rh_node_id rh_graph_constant(rh_graph *graph, double value)
{
    if (value == 0) value = 0; /* -0 is RH_ZERO too */
    return store(graph, (rh_node){.op = RH_OP_CONSTANT, .value = isnan(value) ? (double)NAN : value});
}

rh_node_id rh_graph_input(rh_graph *graph, size_t index)
{
    return store(graph, (rh_node){.op = RH_OP_INPUT, .index = (uint32_t)index});
}

rh_node_id rh_graph_curve(rh_graph *graph, rh_op op, size_t curve, rh_node_id a)
{
    return store(graph, (rh_node){.op = op, .a = a, .index = (uint32_t)curve});
}

rh_node_id rh_graph_unary(rh_graph *graph, rh_op op, rh_node_id a)
{
    if (graph->failed) return RH_ZERO;
    const rh_node x = graph->nodes[a];
    double factor;
    if (x.op == RH_OP_CONSTANT) return rh_graph_constant(graph, rh_op_apply(op, x.value, 0));
    if (x.op == RH_OP_NEG && op == RH_OP_NEG) return x.a;
    if (x.op == RH_OP_NEG && (op == RH_OP_ABS || op == RH_OP_COS || op == RH_OP_COSH)) a = x.a;
    if (x.op == RH_OP_MUL && op == RH_OP_NEG && rh_graph_is_constant(graph, x.a, &factor))
        return store_operation(graph, RH_OP_MUL, rh_graph_constant(graph, -factor), x.b);
    return store_operation(graph, op, a, RH_ZERO);
}

/* a + b or a - b. */
static rh_node_id sum(rh_graph *graph, bool subtract, rh_node_id a, rh_node_id b)
{
    if (graph->nodes[b].op == RH_OP_NEG) {
        subtract = !subtract;
        b = graph->nodes[b].a;
    }
    if (b == RH_ZERO) return a;
    if (a == RH_ZERO) return subtract ? rh_graph_unary(graph, RH_OP_NEG, b) : b;
    if (subtract) return a == b ? RH_ZERO : store_operation(graph, RH_OP_SUB, a, b);
    if (graph->nodes[a].op == RH_OP_NEG) return sum(graph, true, b, graph->nodes[a].a);
    return store_operation(graph, RH_OP_ADD, a < b ? a : b, a < b ? b : a);
}

/* The constant of a product is always its first operand, where the next factor finds it. */
static rh_node_id scale(rh_graph *graph, double factor, rh_node_id a)
{
    const rh_node x = graph->nodes[a];
    double inner;
    if (x.op == RH_OP_NEG) {
        factor = -factor;
        a = x.a;
    } else if (x.op == RH_OP_MUL && rh_graph_is_constant(graph, x.a, &inner) && isnormal(factor * inner)) {
        factor *= inner;
        a = x.b;
    }
    if (factor == 0) return RH_ZERO;
    if (fabs(factor) == 1) return factor > 0 ? a : rh_graph_unary(graph, RH_OP_NEG, a);
    return store_operation(graph, RH_OP_MUL, rh_graph_constant(graph, factor), a);
}

/* Signs move outwards, where sums absorb them, so that z * conj(z) is real by construction. */
static rh_node_id product(rh_graph *graph, rh_node_id a, rh_node_id b)
{
    const rh_node x = graph->nodes[a], y = graph->nodes[b];
    if (x.op == RH_OP_CONSTANT) return scale(graph, x.value, b);
    if (y.op == RH_OP_CONSTANT) return scale(graph, y.value, a);
    if (x.op == RH_OP_NEG) a = x.a;
    if (y.op == RH_OP_NEG) b = y.a;
    const rh_node_id size = store_operation(graph, RH_OP_MUL, a < b ? a : b, a < b ? b : a);
    return (x.op == RH_OP_NEG) == (y.op == RH_OP_NEG) ? size : rh_graph_unary(graph, RH_OP_NEG, size);
}

static rh_node_id quotient(rh_graph *graph, rh_op op, rh_node_id a, rh_node_id b)
{
    double divisor;
    if (a == RH_ZERO || (b == RH_ZERO && op == RH_OP_DIV_OR_ZERO)) return RH_ZERO;
    if (rh_graph_is_constant(graph, b, &divisor) && isnormal(1 / divisor)) return scale(graph, 1 / divisor, a);
    return store_operation(graph, op, a, b);
}

static rh_node_id power(rh_graph *graph, rh_node_id a, rh_node_id b)
{
    double base, exponent;
    if (rh_graph_is_constant(graph, a, &base) && base == M_E) return rh_graph_unary(graph, RH_OP_EXP, b);
    if (!rh_graph_is_constant(graph, b, &exponent) || !(fabs(exponent) <= LARGEST_EXPANDED_POWER) ||
        2 * exponent != floor(2 * exponent))
        return store_operation(graph, RH_OP_POW, a, b);
    rh_node_id result = exponent == floor(exponent) ? RH_ONE : rh_graph_unary(graph, RH_OP_SQRT, a);
    for (unsigned bits = (unsigned)fabs(exponent); bits; bits >>= 1) {
        if (bits & 1) result = rh_graph_binary(graph, RH_OP_MUL, result, a);
        if (bits > 1) a = rh_graph_binary(graph, RH_OP_MUL, a, a);
    }
    return exponent < 0 ? rh_graph_binary(graph, RH_OP_DIV, RH_ONE, result) : result;
}

rh_node_id rh_graph_binary(rh_graph *graph, rh_op op, rh_node_id a, rh_node_id b)
{
    if (graph->failed) return RH_ZERO;
    double x, y;
    if (rh_graph_is_constant(graph, a, &x) && rh_graph_is_constant(graph, b, &y))
        return rh_graph_constant(graph, rh_op_apply(op, x, y));
    switch (op) {
    case RH_OP_ADD:
    case RH_OP_SUB: return sum(graph, op == RH_OP_SUB, a, b);
    case RH_OP_MUL: return product(graph, a, b);
    case RH_OP_DIV:
    case RH_OP_DIV_OR_ZERO: return quotient(graph, op, a, b);
    case RH_OP_POW: return power(graph, a, b);
    default: return a == b && op != RH_OP_ATAN2 ? a : store_operation(graph, op, a, b);
    }
}

void rh_graph_mark(const rh_graph *graph, bool *used, size_t count)
{
    for (size_t i = count; i-- > 0;)
        if (used[i]) used[graph->nodes[i].a] = used[graph->nodes[i].b] = true;
}

static rh_node_id rebuild(rh_graph *graph, rh_node node, const rh_node_id *inputs, const rh_node_id *copy_of)
{
    switch (node.op) {
    case RH_OP_CONSTANT: return rh_graph_constant(graph, node.value);
    case RH_OP_INPUT: return inputs[node.index];
    case RH_OP_CURVE:
    case RH_OP_CURVE_SLOPE: return rh_graph_curve(graph, node.op, node.index, copy_of[node.a]);
    default:
        return rh_op_is_binary(node.op) ? rh_graph_binary(graph, node.op, copy_of[node.a], copy_of[node.b])
                                        : rh_graph_unary(graph, node.op, copy_of[node.a]);
    }
}

void rh_graph_import(rh_graph *graph, const rh_graph *source, const rh_node_id *inputs, const rh_node_id *roots,
                     size_t count, rh_node_id *copies)
{
    size_t end = 1;
    for (size_t i = 0; i < count; i++)
        if (roots[i] >= end) end = (size_t)roots[i] + 1;
    bool *used = calloc(end, sizeof *used);
    rh_node_id *copy_of = calloc(end, sizeof *copy_of);
    const bool ready = used && copy_of && !source->failed;
    if (ready) {
        for (size_t i = 0; i < count; i++)
            used[roots[i]] = true;
        rh_graph_mark(source, used, end);
        for (size_t i = 0; i < end; i++)
            if (used[i]) copy_of[i] = rebuild(graph, source->nodes[i], inputs, copy_of);
    } else {
        graph->failed = true;
    }
    for (size_t i = 0; i < count; i++)
        copies[i] = ready ? copy_of[roots[i]] : RH_ZERO;
    free(used);
    free(copy_of);
}
