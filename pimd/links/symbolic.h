/* Arithmetic on formulas: numbers and matrices whose values are nodes of one graph. Zeros and constants fold away
 * as the graph is built, so real, sparse or constant matrices cost only what they need. */
#ifndef RH_PIMD_LINKS_SYMBOLIC_H
#define RH_PIMD_LINKS_SYMBOLIC_H

#include "common/case/case.h"
#include "common/formula/algebra.h"

typedef struct rh_symbolic {
    rh_graph graph;
    size_t levels;
    rh_pool pool;
    rh_complex_node spare[RH_MAX_LEVELS * RH_MAX_LEVELS]; /* stands in for any matrix once memory has run out */
} rh_symbolic;

static inline rh_node_id number(rh_symbolic *algebra, double value)
{
    return rh_graph_constant(&algebra->graph, value);
}

static inline rh_node_id apply(rh_symbolic *algebra, rh_op op, rh_node_id a)
{
    return rh_graph_unary(&algebra->graph, op, a);
}

static inline rh_node_id plus(rh_symbolic *algebra, rh_node_id a, rh_node_id b)
{
    return rh_graph_binary(&algebra->graph, RH_OP_ADD, a, b);
}

static inline rh_node_id minus(rh_symbolic *algebra, rh_node_id a, rh_node_id b)
{
    return rh_graph_binary(&algebra->graph, RH_OP_SUB, a, b);
}

static inline rh_node_id times(rh_symbolic *algebra, rh_node_id a, rh_node_id b)
{
    return rh_graph_binary(&algebra->graph, RH_OP_MUL, a, b);
}

static inline rh_node_id over(rh_symbolic *algebra, rh_node_id a, rh_node_id b)
{
    return rh_graph_binary(&algebra->graph, RH_OP_DIV, a, b);
}

static inline rh_node_id scaled(rh_symbolic *algebra, double factor, rh_node_id a)
{
    return times(algebra, number(algebra, factor), a);
}

static inline rh_complex_node complex_plus(rh_symbolic *algebra, rh_complex_node a, rh_complex_node b)
{
    return rh_complex_binary(&algebra->graph, RH_OP_ADD, a, b);
}

static inline rh_complex_node complex_times(rh_symbolic *algebra, rh_complex_node a, rh_complex_node b)
{
    return rh_complex_binary(&algebra->graph, RH_OP_MUL, a, b);
}

static inline rh_complex_node complex_scaled(rh_symbolic *algebra, rh_node_id factor, rh_complex_node a)
{
    return complex_times(algebra, rh_complex_real(factor), a);
}

static inline rh_complex_node conjugate(rh_symbolic *algebra, rh_complex_node a)
{
    return rh_complex_conjugate(&algebra->graph, a);
}

static inline rh_node_id squared_modulus(rh_symbolic *algebra, rh_complex_node a)
{
    return plus(algebra, times(algebra, a.re, a.re), times(algebra, a.im, a.im));
}

/* Matrices are levels x levels, by rows, and live as long as the algebra. None of these gives NULL. */
rh_complex_node *rh_symbolic_zeros(rh_symbolic *algebra);
rh_complex_node *rh_symbolic_adjoint(rh_symbolic *algebra, const rh_complex_node *a);
/* Knowing that a product is Hermitian halves its cost. */
rh_complex_node *rh_symbolic_product(rh_symbolic *algebra, const rh_complex_node *a, const rh_complex_node *b,
                                     bool is_hermitian);
/* exp(x) for a Hermitian x whose norm is normally below `norm`. NaN where it is so far above that digits are lost.
 * Unless `log_scale` is NULL, the result is kept of order one, and exp(x) is exp(*log_scale) times it. */
rh_complex_node *rh_symbolic_exponential(rh_symbolic *algebra, const rh_complex_node *x, double norm,
                                         rh_node_id *log_scale);
/* a^(2^doublings) for a Hermitian a of positive trace, kept of order one in the same way. */
rh_complex_node *rh_symbolic_power(rh_symbolic *algebra, const rh_complex_node *a, int doublings,
                                   rh_node_id *log_scale);
rh_node_id rh_symbolic_trace(rh_symbolic *algebra, const rh_complex_node *a);

/* a = U diag(values) U^+, in ascending order; returns U. The same point always gives the same phases. */
rh_complex_node *rh_symbolic_eigen(rh_symbolic *algebra, const rh_complex_node *a, rh_node_id *values);

#endif
