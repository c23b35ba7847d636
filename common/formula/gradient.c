/* Reverse-mode differentiation. Each node v = f(a, b), from last to first, hands its weight w on to its operands:
 *
 *     w(a) += w(v) df/da,    w(b) += w(v) df/db
 *
 * At a cusp or a pole the weight handed on is 0, so that abs(x), sqrt(x^2 + y^2) and exp(-1/x^2) have a slope at 0. */
#include "common/formula/graph.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

typedef struct {
    rh_graph *graph;
    rh_node_id *weights;
    bool *varies; /* with the inputs */
} sweep;

static rh_node_id times(rh_graph *g, rh_node_id a, rh_node_id b)
{
    return rh_graph_binary(g, RH_OP_MUL, a, b);
}

static rh_node_id scaled(rh_graph *g, double factor, rh_node_id a)
{
    return times(g, rh_graph_constant(g, factor), a);
}

static rh_node_id over(rh_graph *g, rh_node_id a, rh_node_id b)
{
    return rh_graph_binary(g, RH_OP_DIV_OR_ZERO, a, b);
}

static rh_node_id plus(rh_graph *g, rh_node_id a, rh_node_id b)
{
    return rh_graph_binary(g, RH_OP_ADD, a, b);
}

static rh_node_id minus(rh_graph *g, rh_node_id a, rh_node_id b)
{
    return rh_graph_binary(g, RH_OP_SUB, a, b);
}

static rh_node_id negated(rh_graph *g, rh_node_id a)
{
    return rh_graph_unary(g, RH_OP_NEG, a);
}

/* In 1/(1 + exp(x)) or 1/cosh(x), an overflow meets a weight of 0. Held at the largest number, it gives 0, not NaN. */
static rh_node_id capped(rh_graph *g, rh_node_id a)
{
    return rh_graph_binary(g, RH_OP_MIN, a, rh_graph_constant(g, DBL_MAX));
}

static rh_node_id capped_both_ways(rh_graph *g, rh_node_id a)
{
    return rh_graph_binary(g, RH_OP_MAX, capped(g, a), rh_graph_constant(g, -DBL_MAX));
}

/* A cubic spline's slope is a parabola between the points, so there a central difference is exact. */
static rh_node_id curvature(rh_graph *g, rh_node node)
{
    const double step = 0x1p-18;
    const rh_node_id h = rh_graph_constant(g, step);
    const rh_node_id above = rh_graph_curve(g, RH_OP_CURVE_SLOPE, node.index, plus(g, node.a, h));
    const rh_node_id below = rh_graph_curve(g, RH_OP_CURVE_SLOPE, node.index, minus(g, node.a, h));
    return scaled(g, 0.5 / step, minus(g, above, below));
}

/* w df/da for v = f(a). */
static rh_node_id through_unary(rh_graph *g, rh_node_id v, rh_node_id w)
{
    const rh_node node = g->nodes[v];
    const rh_node_id a = node.a;
    switch (node.op) {
    case RH_OP_NEG: return negated(g, w);
    case RH_OP_ABS:
        return times(g, w, minus(g, rh_graph_unary(g, RH_OP_STEP, a), rh_graph_unary(g, RH_OP_STEP, negated(g, a))));
    case RH_OP_SQRT: return over(g, scaled(g, 0.5, w), v);
    case RH_OP_EXP: return times(g, w, capped(g, v));
    case RH_OP_LOG: return over(g, w, a);
    case RH_OP_SIN: return times(g, w, rh_graph_unary(g, RH_OP_COS, a));
    case RH_OP_COS: return times(g, negated(g, w), rh_graph_unary(g, RH_OP_SIN, a));
    case RH_OP_TAN: return times(g, w, plus(g, RH_ONE, times(g, v, v)));
    case RH_OP_ASIN:
    case RH_OP_ACOS:
        return over(g, node.op == RH_OP_ASIN ? w : negated(g, w),
                    rh_graph_unary(g, RH_OP_SQRT, times(g, minus(g, RH_ONE, a), plus(g, RH_ONE, a))));
    case RH_OP_ATAN: return rh_graph_binary(g, RH_OP_DIV, w, plus(g, RH_ONE, times(g, a, a)));
    case RH_OP_SINH: return times(g, w, capped(g, rh_graph_unary(g, RH_OP_COSH, a)));
    case RH_OP_COSH: return times(g, w, capped_both_ways(g, rh_graph_unary(g, RH_OP_SINH, a)));
    case RH_OP_TANH: return times(g, w, minus(g, RH_ONE, times(g, v, v)));
    case RH_OP_ERF: return times(g, scaled(g, M_2_SQRTPI, w), rh_graph_unary(g, RH_OP_EXP, negated(g, times(g, a, a))));
    case RH_OP_CURVE: return times(g, w, rh_graph_curve(g, RH_OP_CURVE_SLOPE, node.index, a));
    case RH_OP_CURVE_SLOPE: return times(g, w, curvature(g, node));
    default: return RH_ZERO;
    }
}

/* 1 where min or max takes its second operand. */
static rh_node_id takes_second(rh_graph *g, rh_node node)
{
    return rh_graph_unary(g, RH_OP_STEP, node.op == RH_OP_MIN ? minus(g, node.a, node.b) : minus(g, node.b, node.a));
}

static rh_node_id over_radius_squared(rh_graph *g, rh_node node, rh_node_id w)
{
    return over(g, w, plus(g, times(g, node.a, node.a), times(g, node.b, node.b)));
}

/* w df/da for v = f(a, b). */
static rh_node_id through_first(rh_graph *g, rh_node_id v, rh_node_id w)
{
    const rh_node node = g->nodes[v];
    switch (node.op) {
    case RH_OP_ADD:
    case RH_OP_SUB: return w;
    case RH_OP_MUL: return times(g, w, node.b);
    case RH_OP_DIV:
    case RH_OP_DIV_OR_ZERO: return over(g, w, node.b);
    case RH_OP_POW: return over(g, times(g, times(g, w, node.b), v), node.a);
    case RH_OP_ATAN2: return times(g, over_radius_squared(g, node, w), node.b);
    default: return times(g, w, minus(g, RH_ONE, takes_second(g, node)));
    }
}

/* w df/db for v = f(a, b). */
static rh_node_id through_second(const sweep *s, rh_node_id v, rh_node_id w)
{
    rh_graph *g = s->graph;
    const rh_node node = g->nodes[v];
    switch (node.op) {
    case RH_OP_ADD: return w;
    case RH_OP_SUB: return negated(g, w);
    case RH_OP_MUL: return times(g, w, node.a);
    case RH_OP_DIV:
    case RH_OP_DIV_OR_ZERO: /* the first form shares its division with df/da */
        return negated(g, s->varies[node.a] ? times(g, over(g, w, node.b), v) : over(g, times(g, w, v), node.b));
    case RH_OP_POW: { /* a^b ln a, which tends to 0 with a */
        const rh_node_id is_zero =
            minus(g, RH_ONE, rh_graph_unary(g, RH_OP_STEP, rh_graph_unary(g, RH_OP_ABS, node.a)));
        return times(g, times(g, w, v), rh_graph_unary(g, RH_OP_LOG, plus(g, node.a, is_zero)));
    }
    case RH_OP_ATAN2: return negated(g, times(g, over_radius_squared(g, node, w), node.a));
    default: return times(g, w, takes_second(g, node));
    }
}

static void add_weight(const sweep *s, rh_node_id node, rh_node_id weight)
{
    s->weights[node] = plus(s->graph, s->weights[node], weight);
}

static void hand_on(const sweep *s, rh_node_id v)
{
    rh_graph *g = s->graph;
    const rh_node node = g->nodes[v];
    const rh_node_id w = s->weights[v];
    if (node.op == RH_OP_MUL && node.a == node.b) {
        add_weight(s, node.a, times(g, scaled(g, 2, w), node.a));
        return;
    }
    if (s->varies[node.a])
        add_weight(s, node.a, rh_op_is_binary(node.op) ? through_first(g, v, w) : through_unary(g, v, w));
    if (s->varies[node.b]) add_weight(s, node.b, through_second(s, v, w));
}

static void run_sweep(const sweep *s, const rh_gradient_request *request, size_t count)
{
    for (size_t j = 0; j < request->input_count; j++)
        s->varies[request->inputs[j]] = request->inputs[j] > RH_ONE;
    for (size_t i = 0; i < count; i++) {
        const rh_node node = s->graph->nodes[i];
        if (node.op != RH_OP_STEP && (s->varies[node.a] || s->varies[node.b])) s->varies[i] = true;
    }
    for (size_t i = 0; i < request->output_count; i++)
        add_weight(s, request->outputs[i], request->seeds[i]);
    for (size_t i = count; i-- > 0;)
        if (s->varies[i] && s->weights[i] != RH_ZERO) hand_on(s, (rh_node_id)i);
}

void rh_graph_gradient(rh_graph *graph, const rh_gradient_request *request, rh_node_id *slopes)
{
    const size_t count = graph->count;
    const sweep s = {graph, calloc(count + 1, sizeof(rh_node_id)), calloc(count + 1, sizeof(bool))};
    const bool ready = s.weights && s.varies && !graph->failed;
    if (ready)
        run_sweep(&s, request, count);
    else
        graph->failed = true;
    for (size_t j = 0; j < request->input_count; j++)
        slopes[j] = ready ? s.weights[request->inputs[j]] : RH_ZERO;
    free(s.weights);
    free(s.varies);
}
