#include "pimd/survey/enclosure.h"

#include "common/potential/evaluate.h"

#include <math.h>

static const rh_interval everything = {-(double)INFINITY, (double)INFINITY};

bool rh_enclosure_open(rh_enclosure *enclosure, const rh_case *c, rh_pool *pool)
{
    bool *is_used = RH_NEW(pool, bool, c->graph.count);
    rh_node_id *used = RH_NEW(pool, rh_node_id, c->graph.count);
    *enclosure = (rh_enclosure){.c = c, .used = used, .bounds = RH_NEW(pool, rh_interval, c->graph.count)};
    if (pool->failed) return false;
    for (const rh_element *e = c->potential.elements; e < c->potential.elements + c->potential.count; e++)
        is_used[e->value.re] = is_used[e->value.im] = true;
    rh_graph_mark(&c->graph, is_used, c->graph.count);
    for (rh_node_id n = 0; n < c->graph.count; n++)
        if (is_used[n]) used[enclosure->count++] = n;
    return true;
}

bool rh_is_polynomial(const rh_enclosure *enclosure)
{
    for (size_t i = 0; i < enclosure->count; i++) {
        const rh_op op = enclosure->c->graph.nodes[enclosure->used[i]].op;
        if (op > RH_OP_NEG && op != RH_OP_ADD && op != RH_OP_SUB && op != RH_OP_MUL) return false;
    }
    return true;
}

static rh_interval between(double a, double b)
{
    return a < b ? (rh_interval){a, b} : (rh_interval){b, a};
}

static rh_interval including(rh_interval x, double value)
{
    return (rh_interval){fmin(x.lower, value), fmax(x.upper, value)};
}

/* Whether it holds first + n * spacing for any whole n. */
static bool holds_one_of(rh_interval x, double first, double spacing)
{
    return ceil((x.lower - first) / spacing) <= (x.upper - first) / spacing;
}

static bool holds_zero(rh_interval x)
{
    return x.lower <= 0 && x.upper >= 0;
}

static rh_interval of_coordinate(const rh_coordinate *x, double one, double other)
{
    const bool wraps =
        x->boundary == RH_PERIODIC && one != other && holds_one_of(between(one, other), x->lower, x->upper - x->lower);
    return wraps ? (rh_interval){x->lower, x->upper}
                 : between(rh_coordinate_wrap(x, one), rh_coordinate_wrap(x, other));
}

/* A curve keeps to the shape of its table, so it has no thin feature but at a knot. */
static rh_interval of_curve(const rh_curve *curve, rh_interval x)
{
    const rh_curve_info info = rh_curve_describe(curve);
    rh_interval range = between(rh_curve_value(curve, x.lower), rh_curve_value(curve, x.upper));
    for (size_t i = 0; i < info.knot_count && x.lower < x.upper; i++) {
        const double knot = info.knots[i];
        if (info.is_periodic ? holds_one_of(x, knot, info.upper - info.lower) : knot > x.lower && knot < x.upper)
            range = including(range, rh_curve_value(curve, knot));
    }
    return range;
}

/* The values at the ends, and those where the function turns. */
static rh_interval of_function(rh_op op, rh_interval x)
{
    if (op == RH_OP_SQRT || op == RH_OP_LOG) x.lower = x.upper > 0 ? fmax(x.lower, 0) : x.lower;
    if (op == RH_OP_ASIN || op == RH_OP_ACOS) x = (rh_interval){fmax(x.lower, -1), fmin(x.upper, 1)};
    rh_interval range = between(rh_op_apply(op, x.lower, 0), rh_op_apply(op, x.upper, 0));
    if (op == RH_OP_SIN || op == RH_OP_COS) {
        const double crest = op == RH_OP_SIN ? M_PI_2 : 0;
        if (holds_one_of(x, crest, 2 * M_PI)) range = including(range, 1);
        if (holds_one_of(x, crest + M_PI, 2 * M_PI)) range = including(range, -1);
    }
    if ((op == RH_OP_ABS || op == RH_OP_COSH) && holds_zero(x)) range = including(range, rh_op_apply(op, 0, 0));
    return op == RH_OP_TAN && holds_one_of(x, M_PI_2, M_PI) ? everything : range;
}

/* Each of these is monotonic in either operand, unless the first passes through zero or the second divides by it. */
static rh_interval of_operation(const rh_node *node, rh_interval a, rh_interval b)
{
    const rh_op op = node->op;
    if (op == RH_OP_ADD) return (rh_interval){a.lower + b.lower, a.upper + b.upper};
    if (op == RH_OP_SUB) return (rh_interval){a.lower - b.upper, a.upper - b.lower};
    if (op == RH_OP_MUL && node->a == node->b)
        return including(between(a.lower * a.lower, a.upper * a.upper), holds_zero(a) ? 0 : a.lower * a.lower);
    if ((op == RH_OP_DIV || op == RH_OP_DIV_OR_ZERO) && holds_zero(b) && b.lower < b.upper) return everything;
    if (op == RH_OP_ATAN2 && holds_zero(a) && b.lower < 0 && a.lower < a.upper) return (rh_interval){-M_PI, M_PI};
    rh_interval range = between(rh_op_apply(op, a.lower, b.lower), rh_op_apply(op, a.upper, b.upper));
    range = including(including(range, rh_op_apply(op, a.lower, b.upper)), rh_op_apply(op, a.upper, b.lower));
    return op == RH_OP_POW && holds_zero(a) ? including(range, rh_op_apply(op, 0, b.lower)) : range;
}

void rh_enclose(const rh_enclosure *enclosure, const double *one, const double *other)
{
    const rh_case *c = enclosure->c;
    rh_interval *bounds = enclosure->bounds;
    for (const rh_node_id *n = enclosure->used; n < enclosure->used + enclosure->count; n++) {
        const rh_node *node = &c->graph.nodes[*n];
        if (node->op == RH_OP_CONSTANT)
            bounds[*n] = (rh_interval){node->value, node->value};
        else if (node->op == RH_OP_INPUT)
            bounds[*n] = of_coordinate(&c->coordinates[node->index], one[node->index], other[node->index]);
        else if (node->op == RH_OP_CURVE)
            bounds[*n] = of_curve(c->curves[node->index], bounds[node->a]);
        else if (rh_op_is_binary(node->op))
            bounds[*n] = of_operation(node, bounds[node->a], bounds[node->b]);
        else
            bounds[*n] = of_function(node->op, bounds[node->a]);
    }
}
