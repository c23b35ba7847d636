/* Reverse-mode differentiation. Each node v = f(a, b), from last to first, passes its adjoint w on to its operands:
 *
 *     w(a) += w(v) df/da,    w(b) += w(v) df/db
 *
 * A. Griewank and A. Walther, Evaluating Derivatives, 2nd ed. (SIAM, 2008).
 *
 * At a cusp or a pole 0 is passed on, so that abs(x), sqrt(x^2 + y^2) and exp(-1/x^2) have a slope at 0. */
#include "common/formula/gradient.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

/* Of the difference that gives a curve's curvature: far below the spacing of any table, and far above rounding. */
static const double curvature_step = 0x1p-18;

typedef struct {
    rh_graph *graph;
    rh_node_id *adjoints;
    bool *varies; /* with the inputs */
} reverse_sweep;

static rh_node_id times(rh_graph *graph, rh_node_id a, rh_node_id b)
{
    return rh_graph_binary(graph, RH_OP_MUL, a, b);
}

static rh_node_id scaled(rh_graph *graph, double factor, rh_node_id a)
{
    return times(graph, rh_graph_constant(graph, factor), a);
}

static rh_node_id over(rh_graph *graph, rh_node_id a, rh_node_id b)
{
    return rh_graph_binary(graph, RH_OP_DIV_OR_ZERO, a, b);
}

static rh_node_id plus(rh_graph *graph, rh_node_id a, rh_node_id b)
{
    return rh_graph_binary(graph, RH_OP_ADD, a, b);
}

static rh_node_id minus(rh_graph *graph, rh_node_id a, rh_node_id b)
{
    return rh_graph_binary(graph, RH_OP_SUB, a, b);
}

static rh_node_id negated(rh_graph *graph, rh_node_id a)
{
    return rh_graph_unary(graph, RH_OP_NEG, a);
}

/* In 1/(1 + exp(x)) or 1/cosh(x), an overflow meets an adjoint of 0. Held at the largest number, it gives 0, not NaN.
 */
static rh_node_id capped(rh_graph *graph, rh_node_id a)
{
    return rh_graph_binary(graph, RH_OP_MIN, a, rh_graph_constant(graph, DBL_MAX));
}

static rh_node_id capped_both_ways(rh_graph *graph, rh_node_id a)
{
    return rh_graph_binary(graph, RH_OP_MAX, capped(graph, a), rh_graph_constant(graph, -DBL_MAX));
}

/* A cubic spline's slope is a parabola between the points, so there a central difference is exact. */
static rh_node_id curvature(rh_graph *graph, rh_node node)
{
    const rh_node_id h = rh_graph_constant(graph, curvature_step);
    const rh_node_id above = rh_graph_curve(graph, RH_OP_CURVE_SLOPE, node.index, plus(graph, node.a, h));
    const rh_node_id below = rh_graph_curve(graph, RH_OP_CURVE_SLOPE, node.index, minus(graph, node.a, h));
    return scaled(graph, 0.5 / curvature_step, minus(graph, above, below));
}

/* w df/da for v = f(a). */
static rh_node_id through_unary(rh_graph *graph, rh_node_id v, rh_node_id w)
{
    const rh_node node = graph->nodes[v];
    const rh_node_id a = node.a;
    switch (node.op) {
    case RH_OP_NEG: return negated(graph, w);
    case RH_OP_ABS:
        return times(
            graph, w,
            minus(graph, rh_graph_unary(graph, RH_OP_STEP, a), rh_graph_unary(graph, RH_OP_STEP, negated(graph, a))));
    case RH_OP_SQRT: return over(graph, scaled(graph, 0.5, w), v);
    case RH_OP_EXP: return times(graph, w, capped(graph, v));
    case RH_OP_LOG: return over(graph, w, a);
    case RH_OP_SIN: return times(graph, w, rh_graph_unary(graph, RH_OP_COS, a));
    case RH_OP_COS: return times(graph, negated(graph, w), rh_graph_unary(graph, RH_OP_SIN, a));
    case RH_OP_TAN: return times(graph, w, plus(graph, RH_ONE, times(graph, v, v)));
    case RH_OP_ASIN:
    case RH_OP_ACOS:
        return over(graph, node.op == RH_OP_ASIN ? w : negated(graph, w),
                    rh_graph_unary(graph, RH_OP_SQRT, times(graph, minus(graph, RH_ONE, a), plus(graph, RH_ONE, a))));
    case RH_OP_ATAN: return rh_graph_binary(graph, RH_OP_DIV, w, plus(graph, RH_ONE, times(graph, a, a)));
    case RH_OP_SINH: return times(graph, w, capped(graph, rh_graph_unary(graph, RH_OP_COSH, a)));
    case RH_OP_COSH: return times(graph, w, capped_both_ways(graph, rh_graph_unary(graph, RH_OP_SINH, a)));
    case RH_OP_TANH: return times(graph, w, minus(graph, RH_ONE, times(graph, v, v)));
    case RH_OP_ERF:
        return times(graph, scaled(graph, M_2_SQRTPI, w),
                     rh_graph_unary(graph, RH_OP_EXP, negated(graph, times(graph, a, a))));
    case RH_OP_CURVE: return times(graph, w, rh_graph_curve(graph, RH_OP_CURVE_SLOPE, node.index, a));
    case RH_OP_CURVE_SLOPE: return times(graph, w, curvature(graph, node));
    default: return RH_ZERO;
    }
}

/* 1 where min or max takes its second operand. */
static rh_node_id takes_second(rh_graph *graph, rh_node node)
{
    return rh_graph_unary(graph, RH_OP_STEP,
                          node.op == RH_OP_MIN ? minus(graph, node.a, node.b) : minus(graph, node.b, node.a));
}

static rh_node_id over_radius_squared(rh_graph *graph, rh_node node, rh_node_id w)
{
    return over(graph, w, plus(graph, times(graph, node.a, node.a), times(graph, node.b, node.b)));
}

/* w df/da for v = f(a, b). */
static rh_node_id through_first(rh_graph *graph, rh_node_id v, rh_node_id w)
{
    const rh_node node = graph->nodes[v];
    switch (node.op) {
    case RH_OP_ADD:
    case RH_OP_SUB: return w;
    case RH_OP_MUL: return times(graph, w, node.b);
    case RH_OP_DIV:
    case RH_OP_DIV_OR_ZERO: return over(graph, w, node.b);
    case RH_OP_POW: return over(graph, times(graph, times(graph, w, node.b), v), node.a);
    case RH_OP_ATAN2: return times(graph, over_radius_squared(graph, node, w), node.b);
    default: return times(graph, w, minus(graph, RH_ONE, takes_second(graph, node)));
    }
}

/* w df/db for v = f(a, b). */
static rh_node_id through_second(const reverse_sweep *sweep, rh_node_id v, rh_node_id w)
{
    rh_graph *graph = sweep->graph;
    const rh_node node = graph->nodes[v];
    switch (node.op) {
    case RH_OP_ADD: return w;
    case RH_OP_SUB: return negated(graph, w);
    case RH_OP_MUL: return times(graph, w, node.a);
    case RH_OP_DIV:
    case RH_OP_DIV_OR_ZERO: /* the first form shares its division with df/da */
        return negated(graph, sweep->varies[node.a] ? times(graph, over(graph, w, node.b), v)
                                                    : over(graph, times(graph, w, v), node.b));
    case RH_OP_POW: { /* a^b ln a, which tends to 0 with a */
        const rh_node_id is_zero =
            minus(graph, RH_ONE, rh_graph_unary(graph, RH_OP_STEP, rh_graph_unary(graph, RH_OP_ABS, node.a)));
        return times(graph, times(graph, w, v), rh_graph_unary(graph, RH_OP_LOG, plus(graph, node.a, is_zero)));
    }
    case RH_OP_ATAN2: return negated(graph, times(graph, over_radius_squared(graph, node, w), node.a));
    default: return times(graph, w, takes_second(graph, node));
    }
}

static void add_adjoint(const reverse_sweep *sweep, rh_node_id node, rh_node_id adjoint)
{
    sweep->adjoints[node] = plus(sweep->graph, sweep->adjoints[node], adjoint);
}

static void pass_adjoint_on(const reverse_sweep *sweep, rh_node_id v)
{
    rh_graph *graph = sweep->graph;
    const rh_node node = graph->nodes[v];
    const rh_node_id w = sweep->adjoints[v];
    if (node.op == RH_OP_MUL && node.a == node.b) {
        add_adjoint(sweep, node.a, times(graph, scaled(graph, 2, w), node.a));
        return;
    }
    if (sweep->varies[node.a])
        add_adjoint(sweep, node.a, rh_op_is_binary(node.op) ? through_first(graph, v, w) : through_unary(graph, v, w));
    if (sweep->varies[node.b]) add_adjoint(sweep, node.b, through_second(sweep, v, w));
}

static void run_sweep(const reverse_sweep *sweep, const rh_gradient_request *request, size_t count)
{
    for (size_t j = 0; j < request->input_count; j++)
        sweep->varies[request->inputs[j]] = request->inputs[j] > RH_ONE;
    for (size_t i = 0; i < count; i++) {
        const rh_node node = sweep->graph->nodes[i];
        if (node.op != RH_OP_STEP && (sweep->varies[node.a] || sweep->varies[node.b])) sweep->varies[i] = true;
    }
    for (size_t i = 0; i < request->output_count; i++)
        add_adjoint(sweep, request->outputs[i], request->seeds[i]);
    for (size_t i = count; i-- > 0;)
        if (sweep->varies[i] && sweep->adjoints[i] != RH_ZERO) pass_adjoint_on(sweep, (rh_node_id)i);
}

void rh_graph_gradient(rh_graph *graph, const rh_gradient_request *request, rh_node_id *slopes)
{
    const size_t count = graph->count;
    const reverse_sweep sweep = {
        .graph = graph, .adjoints = calloc(count + 1, sizeof(rh_node_id)), .varies = calloc(count + 1, sizeof(bool))};
    const bool ready = sweep.adjoints && sweep.varies && !graph->failed;
    if (ready)
        run_sweep(&sweep, request, count);
    else
        graph->failed = true;
    for (size_t j = 0; j < request->input_count; j++)
        slopes[j] = ready ? sweep.adjoints[request->inputs[j]] : RH_ZERO;
    free(sweep.adjoints);
    free(sweep.varies);
}
