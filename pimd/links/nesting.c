#include "pimd/links/nesting.h"

#include "common/formula/sums.h"

#include <string.h>

/* Expanding a sum that all levels share, once for each of them, may visit this many times as many nodes. */
enum { MOST_VISITS_PER_NODE = 8 };

typedef struct {
    rh_symbolic *algebra;
    rh_sums sums;
    rh_node_id *brackets; /* [input]: what multiplies it */
    size_t inputs;
} nester;

static bool is_product_of_inputs(const rh_graph *graph, const rh_node *node)
{
    return node->op == RH_OP_MUL && graph->nodes[node->a].op == RH_OP_INPUT && graph->nodes[node->b].op == RH_OP_INPUT;
}

static rh_node_id nest(nester *n, rh_node_id root)
{
    rh_symbolic *algebra = n->algebra;
    const rh_sum *sum = root == RH_ZERO ? NULL : rh_sum_of(&n->sums, root);
    if (!sum || sum->others.count == 0) return root;
    memset(n->brackets, 0, n->inputs * sizeof *n->brackets);
    rh_node_id nested = RH_ZERO;
    for (const rh_entry *term = sum->others.entries; term < sum->others.entries + sum->others.count; term++) {
        const rh_node node = algebra->graph.nodes[term->index];
        const bool is_quadratic = is_product_of_inputs(&algebra->graph, &node);
        rh_node_id *into = is_quadratic ? &n->brackets[algebra->graph.nodes[node.a].index] : &nested;
        *into = plus(algebra, *into, scaled(algebra, term->value, is_quadratic ? node.b : (rh_node_id)term->index));
    }
    for (const rh_entry *term = sum->linear.entries; term < sum->linear.entries + sum->linear.count; term++)
        n->brackets[term->index] = plus(algebra, n->brackets[term->index], number(algebra, term->value));
    for (size_t i = 0; i < n->inputs; i++)
        if (n->brackets[i] != RH_ZERO)
            nested = plus(algebra, nested, times(algebra, n->brackets[i], rh_graph_input(&algebra->graph, i)));
    return plus(algebra, nested, number(algebra, sum->constant));
}

static size_t operations_in(rh_symbolic *algebra, const rh_complex_node *matrix)
{
    const rh_graph *graph = &algebra->graph;
    bool *used = RH_NEW(&algebra->pool, bool, graph->count);
    size_t count = 0;
    if (!used) return 0;
    for (size_t e = 0; e < algebra->levels * algebra->levels; e++)
        used[matrix[e].re] = used[matrix[e].im] = true;
    rh_graph_mark(graph, used, graph->count);
    for (size_t i = 0; i < graph->count; i++)
        count += used[i] && graph->nodes[i].op > RH_OP_INPUT;
    return count;
}

void rh_nest_quadratics(rh_symbolic *algebra, rh_complex_node *matrix, size_t inputs)
{
    const size_t levels = algebra->levels, before = operations_in(algebra, matrix);
    rh_complex_node *nested = rh_symbolic_zeros(algebra);
    nester n = {.algebra = algebra,
                .sums = {.graph = &algebra->graph, .pool = &algebra->pool},
                .brackets = RH_NEW(&algebra->pool, rh_node_id, inputs),
                .inputs = inputs};
    for (size_t i = 0; i < levels; i++) {
        for (size_t j = i; j < levels; j++) {
            if (algebra->pool.failed || n.sums.visits > MOST_VISITS_PER_NODE * before) return;
            const rh_complex_node element = matrix[i * levels + j];
            nested[i * levels + j] = (rh_complex_node){.re = nest(&n, element.re), .im = nest(&n, element.im)};
            if (j > i) nested[j * levels + i] = conjugate(algebra, nested[i * levels + j]);
        }
    }
    if (operations_in(algebra, nested) < before) memcpy(matrix, nested, levels * levels * sizeof *matrix);
}
