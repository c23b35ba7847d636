#include "common/formula/algebra.h"

#include <math.h>

/* Whole powers up to here are products, which are exact for Gaussian integers and have a value at 0. */
enum { LARGEST_MULTIPLIED_POWER = 1024 };

static rh_node_id times(rh_graph *graph, rh_node_id a, rh_node_id b)
{
    return rh_graph_binary(graph, RH_OP_MUL, a, b);
}

static rh_complex_node multiply(rh_graph *graph, rh_complex_node a, rh_complex_node b)
{
    const rh_node_id re_re = times(graph, a.re, b.re), im_im = times(graph, a.im, b.im);
    const rh_node_id re_im = times(graph, a.re, b.im), im_re = times(graph, a.im, b.re);
    return (rh_complex_node){rh_graph_binary(graph, RH_OP_SUB, re_re, im_im),
                             rh_graph_binary(graph, RH_OP_ADD, re_im, im_re)};
}

static rh_node_id size_squared(rh_graph *graph, rh_complex_node z)
{
    return multiply(graph, z, rh_complex_conjugate(graph, z)).re;
}

static rh_complex_node divide(rh_graph *graph, rh_complex_node a, rh_complex_node b)
{
    if (b.im != RH_ZERO) {
        a = multiply(graph, a, rh_complex_conjugate(graph, b));
        b.re = size_squared(graph, b);
    }
    return (rh_complex_node){rh_graph_binary(graph, RH_OP_DIV, a.re, b.re),
                             a.im == RH_ZERO ? RH_ZERO : rh_graph_binary(graph, RH_OP_DIV, a.im, b.re)};
}

/* 1/u^2 as (1/u)^2, whose slope stays finite when u overflows, as in the tails of 1/cosh(x)^2. */
static rh_complex_node divide_without_overflow(rh_graph *graph, rh_complex_node a, rh_complex_node b)
{
    const rh_node square = graph->nodes[b.re];
    if (b.im != RH_ZERO || square.op != RH_OP_MUL || square.a != square.b) return divide(graph, a, b);
    const rh_node_id inverse = rh_graph_binary(graph, RH_OP_DIV, RH_ONE, square.a);
    return multiply(graph, a, rh_complex_real(times(graph, inverse, inverse)));
}

static rh_complex_node logarithm(rh_graph *graph, rh_complex_node z)
{
    const rh_node_id size = rh_complex_unary(graph, RH_OP_ABS, z).re;
    return (rh_complex_node){rh_graph_unary(graph, RH_OP_LOG, size), rh_graph_binary(graph, RH_OP_ATAN2, z.im, z.re)};
}

static rh_complex_node power(rh_graph *graph, rh_complex_node a, rh_complex_node b)
{
    double n;
    if (b.im != RH_ZERO || !rh_graph_is_constant(graph, b.re, &n) || n != floor(n) ||
        !(fabs(n) <= LARGEST_MULTIPLIED_POWER))
        return rh_complex_unary(graph, RH_OP_EXP, multiply(graph, b, logarithm(graph, a)));
    rh_complex_node result = rh_complex_real(RH_ONE);
    for (unsigned bits = (unsigned)fabs(n); bits; bits >>= 1) {
        if (bits & 1) result = multiply(graph, result, a);
        if (bits > 1) a = multiply(graph, a, a);
    }
    return n < 0 ? divide(graph, rh_complex_real(RH_ONE), result) : result;
}

rh_complex_node rh_complex_binary(rh_graph *graph, rh_op op, rh_complex_node a, rh_complex_node b)
{
    if (graph->failed) return rh_complex_real(RH_ZERO);
    if (op == RH_OP_DIV) return divide_without_overflow(graph, a, b);
    if (a.im == RH_ZERO && b.im == RH_ZERO) return rh_complex_real(rh_graph_binary(graph, op, a.re, b.re));
    if (op == RH_OP_MUL) return multiply(graph, a, b);
    if (op == RH_OP_POW) return power(graph, a, b);
    const rh_node_id re = rh_graph_binary(graph, op, a.re, b.re);
    return (rh_complex_node){re, rh_graph_binary(graph, op, a.im, b.im)};
}

/* f(x) g(y), for z = x + iy */
static rh_node_id separable(rh_graph *graph, rh_op f, rh_op g, rh_complex_node z)
{
    const rh_node_id first = rh_graph_unary(graph, f, z.re);
    return times(graph, first, rh_graph_unary(graph, g, z.im));
}

/* f(x + iy) = re_x(x) re_y(y) + i im_x(x) im_y(y), which is the form of exp, sin, cos, sinh and cosh. */
static rh_complex_node addition_theorem(rh_graph *graph, const rh_op factors[4], rh_complex_node z)
{
    const rh_node_id re = separable(graph, factors[0], factors[1], z);
    return (rh_complex_node){re, separable(graph, factors[2], factors[3], z)};
}

static rh_complex_node ratio(rh_graph *graph, rh_op above, rh_op below, rh_complex_node z)
{
    const rh_complex_node numerator = rh_complex_unary(graph, above, z);
    return divide(graph, numerator, rh_complex_unary(graph, below, z));
}

rh_complex_node rh_complex_unary(rh_graph *graph, rh_op op, rh_complex_node z)
{
    if (z.im == RH_ZERO) return rh_complex_real(rh_graph_unary(graph, op, z.re));
    switch (op) {
    case RH_OP_NEG: return rh_complex_binary(graph, RH_OP_SUB, rh_complex_real(RH_ZERO), z);
    case RH_OP_ABS: return rh_complex_real(rh_graph_unary(graph, RH_OP_SQRT, size_squared(graph, z)));
    case RH_OP_SQRT: return power(graph, z, rh_complex_real(rh_graph_constant(graph, 0.5)));
    case RH_OP_LOG: return logarithm(graph, z);
    case RH_OP_EXP: return addition_theorem(graph, (rh_op[]){RH_OP_EXP, RH_OP_COS, RH_OP_EXP, RH_OP_SIN}, z);
    case RH_OP_SIN: return addition_theorem(graph, (rh_op[]){RH_OP_SIN, RH_OP_COSH, RH_OP_COS, RH_OP_SINH}, z);
    case RH_OP_COS:
        return rh_complex_conjugate(
            graph, addition_theorem(graph, (rh_op[]){RH_OP_COS, RH_OP_COSH, RH_OP_SIN, RH_OP_SINH}, z));
    case RH_OP_SINH: return addition_theorem(graph, (rh_op[]){RH_OP_SINH, RH_OP_COS, RH_OP_COSH, RH_OP_SIN}, z);
    case RH_OP_COSH: return addition_theorem(graph, (rh_op[]){RH_OP_COSH, RH_OP_COS, RH_OP_SINH, RH_OP_SIN}, z);
    case RH_OP_TAN: return ratio(graph, RH_OP_SIN, RH_OP_COS, z);
    case RH_OP_TANH: return ratio(graph, RH_OP_SINH, RH_OP_COSH, z);
    default: return rh_complex_real(rh_graph_constant(graph, (double)NAN));
    }
}

bool rh_complex_allows(rh_op op)
{
    return op != RH_OP_STEP && op != RH_OP_ASIN && op != RH_OP_ACOS && op != RH_OP_ATAN && op != RH_OP_ERF &&
           op != RH_OP_ATAN2 && op != RH_OP_MIN && op != RH_OP_MAX;
}

rh_complex_node rh_complex_conjugate(rh_graph *graph, rh_complex_node z)
{
    return (rh_complex_node){z.re, rh_graph_unary(graph, RH_OP_NEG, z.im)};
}
