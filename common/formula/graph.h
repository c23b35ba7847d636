/* Compiled formulas: a graph of real operations in which equal subexpressions are one node.
 *
 * A node's operands come before it, so running through the nodes in order evaluates them. Complex formulas are
 * pairs of nodes. The builders fold constants and drop identities (x + 0, x * 1, x * 0, --x), so a part that is zero
 * by construction is the node RH_ZERO. They do not fail: when memory runs out they set `failed` and give RH_ZERO.
 * Small whole and half powers become products, x / c becomes (1 / c) x, and c (d x) becomes (c d) x. */
#ifndef RH_COMMON_FORMULA_GRAPH_H
#define RH_COMMON_FORMULA_GRAPH_H

#include "common/formula/op.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef uint32_t rh_node_id;
enum { RH_ZERO = 0, RH_ONE = 1 };

typedef struct {
    rh_op op;
    rh_node_id a, b; /* RH_ZERO where unused */
    uint32_t index;
    double value;
} rh_node;

typedef struct {
    rh_node *nodes;
    size_t count, capacity;
    rh_node_id *lookup; /* hash table over the nodes */
    size_t lookup_size;
    bool failed;
} rh_graph;

typedef struct {
    rh_node_id re, im;
} rh_complex_node;

/* The graph starts with RH_ZERO and RH_ONE. The caller frees it, also when it has failed. */
void rh_graph_init(rh_graph *graph);
void rh_graph_free(rh_graph *graph);

rh_node_id rh_graph_constant(rh_graph *graph, double value);
rh_node_id rh_graph_input(rh_graph *graph, size_t index);
rh_node_id rh_graph_unary(rh_graph *graph, rh_op op, rh_node_id a);
rh_node_id rh_graph_binary(rh_graph *graph, rh_op op, rh_node_id a, rh_node_id b);
rh_node_id rh_graph_curve(rh_graph *graph, rh_op op, size_t curve, rh_node_id a);

/* Whether `node` is a constant, and if so its value. */
bool rh_graph_is_constant(const rh_graph *graph, rh_node_id node, double *value);

/* used[0..count) has a flag for each of the first nodes. Sets it on every node that a flagged one depends on. */
void rh_graph_mark(const rh_graph *graph, bool *used, size_t count);

/* Builds the nodes roots[0..count) of `source` again in `graph`, with inputs[i] in place of input i. */
void rh_graph_import(rh_graph *graph, const rh_graph *source, const rh_node_id *inputs, const rh_node_id *roots,
                     size_t count, rh_node_id *copies);

#endif
