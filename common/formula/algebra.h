/* Complex arithmetic on pairs of graph nodes. Real operands give the real operation and an imaginary part RH_ZERO.
 * Like the graph's own builders, these do not fail: they set graph->failed. */
#ifndef RH_COMMON_FORMULA_ALGEBRA_H
#define RH_COMMON_FORMULA_ALGEBRA_H

#include "common/formula/graph.h"

static inline rh_complex_node rh_complex_real(rh_node_id re)
{
    return (rh_complex_node){re, RH_ZERO};
}

/* `op` is one of ADD, SUB, MUL, DIV and POW, or else both operands are real. */
rh_complex_node rh_complex_binary(rh_graph *graph, rh_op op, rh_complex_node a, rh_complex_node b);

/* `op` is one that rh_complex_allows, or else z is real. Roots and logarithms are the principal ones. */
rh_complex_node rh_complex_unary(rh_graph *graph, rh_op op, rh_complex_node z);
bool rh_complex_allows(rh_op op);

rh_complex_node rh_complex_conjugate(rh_graph *graph, rh_complex_node z);

#endif
