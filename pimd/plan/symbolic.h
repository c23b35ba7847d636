/* Arithmetic on formulas: numbers and matrices whose values are nodes of one graph. Zeros and constants fold away
 * as the graph is built, so real, sparse or constant matrices cost only what they need. */
#ifndef RH_PIMD_PLAN_SYMBOLIC_H
#define RH_PIMD_PLAN_SYMBOLIC_H

#include "common/case/case.h"
#include "common/formula/algebra.h"

typedef struct {
    rh_graph graph;
    size_t levels;
    rh_pool pool;
    rh_complex_node spare[RH_MAX_LEVELS * RH_MAX_LEVELS]; /* stands in for any matrix once memory has run out */
} rh_algebra;

static inline rh_node_id number(rh_algebra *g, double value)
{
    return rh_graph_constant(&g->graph, value);
}

static inline rh_node_id apply(rh_algebra *g, rh_op op, rh_node_id a)
{
    return rh_graph_unary(&g->graph, op, a);
}

static inline rh_node_id plus(rh_algebra *g, rh_node_id a, rh_node_id b)
{
    return rh_graph_binary(&g->graph, RH_OP_ADD, a, b);
}

static inline rh_node_id minus(rh_algebra *g, rh_node_id a, rh_node_id b)
{
    return rh_graph_binary(&g->graph, RH_OP_SUB, a, b);
}

static inline rh_node_id times(rh_algebra *g, rh_node_id a, rh_node_id b)
{
    return rh_graph_binary(&g->graph, RH_OP_MUL, a, b);
}

static inline rh_node_id over(rh_algebra *g, rh_node_id a, rh_node_id b)
{
    return rh_graph_binary(&g->graph, RH_OP_DIV, a, b);
}

static inline rh_node_id scaled(rh_algebra *g, double factor, rh_node_id a)
{
    return times(g, number(g, factor), a);
}

static inline rh_complex_node complex_plus(rh_algebra *g, rh_complex_node a, rh_complex_node b)
{
    return rh_complex_binary(&g->graph, RH_OP_ADD, a, b);
}

static inline rh_complex_node complex_times(rh_algebra *g, rh_complex_node a, rh_complex_node b)
{
    return rh_complex_binary(&g->graph, RH_OP_MUL, a, b);
}

static inline rh_complex_node complex_scaled(rh_algebra *g, rh_node_id factor, rh_complex_node a)
{
    return complex_times(g, rh_complex_real(factor), a);
}

static inline rh_complex_node conjugate(rh_algebra *g, rh_complex_node a)
{
    return rh_complex_conjugate(&g->graph, a);
}

static inline rh_node_id squared_modulus(rh_algebra *g, rh_complex_node a)
{
    return plus(g, times(g, a.re, a.re), times(g, a.im, a.im));
}

/* Matrices are levels x levels, by rows, and live as long as the algebra. None of these gives NULL. */
rh_complex_node *rh_symbolic_zeros(rh_algebra *g);
rh_complex_node *rh_symbolic_adjoint(rh_algebra *g, const rh_complex_node *a);
/* Knowing that a product is Hermitian halves its cost. */
rh_complex_node *rh_symbolic_product(rh_algebra *g, const rh_complex_node *a, const rh_complex_node *b,
                                     bool is_hermitian);
/* exp(x) for a Hermitian x whose norm is normally below `norm`. NaN where it is so far above that digits are lost. */
rh_complex_node *rh_symbolic_exponential(rh_algebra *g, const rh_complex_node *x, double norm);

/* a = U diag(values) U^+, in ascending order; returns U. The same point always gives the same phases. */
rh_complex_node *rh_symbolic_eigen(rh_algebra *g, const rh_complex_node *a, rh_node_id *values);

#endif
