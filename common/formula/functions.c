/* To add a function, compose it from the graph's operations and give it a row in the table. Its derivative follows. */
#include "common/formula/functions.h"

#include "common/formula/algebra.h"

#include <math.h>

struct rh_function {
    const char *name;
    rh_op op; /* the function itself, or the operation that `of_complex` builds on */
    rh_complex_node (*of_complex)(rh_graph *, rh_op, rh_complex_node);
    rh_node_id (*of_real)(rh_graph *, rh_node_id);
    double (*of_constant)(double); /* where the C library keeps more digits than `of_real` */
};

static rh_complex_node reciprocal(rh_graph *g, rh_op op, rh_complex_node z)
{
    return rh_complex_binary(g, RH_OP_DIV, rh_complex_real(RH_ONE), rh_complex_unary(g, op, z));
}

static rh_complex_node real_part(rh_graph *g, rh_op op, rh_complex_node z)
{
    (void)g, (void)op;
    return rh_complex_real(z.re);
}

static rh_complex_node imaginary_part(rh_graph *g, rh_op op, rh_complex_node z)
{
    (void)g, (void)op;
    return rh_complex_real(z.im);
}

static rh_complex_node conjugate(rh_graph *g, rh_op op, rh_complex_node z)
{
    (void)op;
    return rh_complex_conjugate(g, z);
}

static rh_complex_node phase(rh_graph *g, rh_op op, rh_complex_node z)
{
    (void)op;
    return rh_complex_real(rh_graph_binary(g, RH_OP_ATAN2, z.im, z.re));
}

static rh_node_id scaled_log(rh_graph *g, double factor, rh_node_id x)
{
    const rh_node_id logarithm = rh_graph_unary(g, RH_OP_LOG, x);
    return rh_graph_binary(g, RH_OP_MUL, rh_graph_constant(g, factor), logarithm);
}

static rh_node_id log_base_10(rh_graph *g, rh_node_id x)
{
    return scaled_log(g, M_LOG10E, x);
}

static rh_node_id log_base_2(rh_graph *g, rh_node_id x)
{
    return scaled_log(g, M_LOG2E, x);
}

static rh_node_id complementary_erf(rh_graph *g, rh_node_id x)
{
    return rh_graph_binary(g, RH_OP_SUB, RH_ONE, rh_graph_unary(g, RH_OP_ERF, x));
}

static rh_node_id sign(rh_graph *g, rh_node_id x)
{
    const rh_node_id positive = rh_graph_unary(g, RH_OP_STEP, x);
    return rh_graph_binary(g, RH_OP_SUB, positive, rh_graph_unary(g, RH_OP_STEP, rh_graph_unary(g, RH_OP_NEG, x)));
}

static rh_node_id cube_root(rh_graph *g, rh_node_id x)
{
    const rh_node_id third = rh_graph_constant(g, 1.0 / 3);
    const rh_node_id size = rh_graph_binary(g, RH_OP_POW, rh_graph_unary(g, RH_OP_ABS, x), third);
    return rh_graph_binary(g, RH_OP_MUL, sign(g, x), size);
}

/* ln(x + sqrt(x^2 +- 1)) */
static rh_node_id area(rh_graph *g, rh_op plus_or_minus, rh_node_id x)
{
    const rh_node_id square = rh_graph_binary(g, plus_or_minus, rh_graph_binary(g, RH_OP_MUL, x, x), RH_ONE);
    return rh_graph_unary(g, RH_OP_LOG, rh_graph_binary(g, RH_OP_ADD, x, rh_graph_unary(g, RH_OP_SQRT, square)));
}

/* Mirrored, so that nothing cancels at negative x. The mirror is -1 at 0 too, which keeps the slope there. */
static rh_node_id inverse_sinh(rh_graph *g, rh_node_id x)
{
    const rh_node_id step = rh_graph_unary(g, RH_OP_STEP, x);
    const rh_node_id mirror = rh_graph_binary(g, RH_OP_SUB, rh_graph_binary(g, RH_OP_ADD, step, step), RH_ONE);
    return rh_graph_binary(g, RH_OP_MUL, mirror, area(g, RH_OP_ADD, rh_graph_binary(g, RH_OP_MUL, mirror, x)));
}

static rh_node_id inverse_cosh(rh_graph *g, rh_node_id x)
{
    return area(g, RH_OP_SUB, x);
}

static rh_node_id inverse_tanh(rh_graph *g, rh_node_id x)
{
    const rh_node_id above = rh_graph_binary(g, RH_OP_ADD, RH_ONE, x);
    return scaled_log(g, 0.5, rh_graph_binary(g, RH_OP_DIV, above, rh_graph_binary(g, RH_OP_SUB, RH_ONE, x)));
}

static const rh_function functions[] = {
    {"abs", .op = RH_OP_ABS},
    {"sqrt", .op = RH_OP_SQRT},
    {"exp", .op = RH_OP_EXP},
    {"log", .op = RH_OP_LOG},
    {"ln", .op = RH_OP_LOG},
    {"sin", .op = RH_OP_SIN},
    {"cos", .op = RH_OP_COS},
    {"tan", .op = RH_OP_TAN},
    {"asin", .op = RH_OP_ASIN},
    {"acos", .op = RH_OP_ACOS},
    {"atan", .op = RH_OP_ATAN},
    {"arcsin", .op = RH_OP_ASIN},
    {"arccos", .op = RH_OP_ACOS},
    {"arctan", .op = RH_OP_ATAN},
    {"sinh", .op = RH_OP_SINH},
    {"cosh", .op = RH_OP_COSH},
    {"tanh", .op = RH_OP_TANH},
    {"erf", .op = RH_OP_ERF},
    {"step", .op = RH_OP_STEP},
    {"heaviside", .op = RH_OP_STEP},
    {"pow", .op = RH_OP_POW},
    {"atan2", .op = RH_OP_ATAN2},
    {"arctan2", .op = RH_OP_ATAN2},
    {"min", .op = RH_OP_MIN},
    {"max", .op = RH_OP_MAX},
    {"sec", .op = RH_OP_COS, .of_complex = reciprocal},
    {"csc", .op = RH_OP_SIN, .of_complex = reciprocal},
    {"cot", .op = RH_OP_TAN, .of_complex = reciprocal},
    {"sech", .op = RH_OP_COSH, .of_complex = reciprocal},
    {"csch", .op = RH_OP_SINH, .of_complex = reciprocal},
    {"coth", .op = RH_OP_TANH, .of_complex = reciprocal},
    {"re", .of_complex = real_part},
    {"real", .of_complex = real_part},
    {"im", .of_complex = imaginary_part},
    {"imag", .of_complex = imaginary_part},
    {"conj", .of_complex = conjugate},
    {"arg", .of_complex = phase},
    {"sign", .of_real = sign},
    {"sgn", .of_real = sign},
    {"log10", .of_real = log_base_10, .of_constant = log10},
    {"log2", .of_real = log_base_2, .of_constant = log2},
    {"erfc", .of_real = complementary_erf, .of_constant = erfc},
    {"cbrt", .of_real = cube_root, .of_constant = cbrt},
    {"asinh", .of_real = inverse_sinh, .of_constant = asinh},
    {"arcsinh", .of_real = inverse_sinh, .of_constant = asinh},
    {"acosh", .of_real = inverse_cosh, .of_constant = acosh},
    {"arccosh", .of_real = inverse_cosh, .of_constant = acosh},
    {"atanh", .of_real = inverse_tanh, .of_constant = atanh},
    {"arctanh", .of_real = inverse_tanh, .of_constant = atanh},
};

const rh_function *rh_function_find(rh_span name)
{
    for (size_t i = 0; i < sizeof functions / sizeof *functions; i++)
        if (rh_span_matches(name, functions[i].name)) return &functions[i];
    return NULL;
}

void rh_functions_offer(rh_spelling *spelling)
{
    for (size_t i = 0; i < sizeof functions / sizeof *functions; i++)
        rh_spelling_offer(spelling, functions[i].name);
}

size_t rh_function_arity(const rh_function *function)
{
    return rh_op_is_binary(function->op) ? 2 : 1;
}

bool rh_function_takes_complex(const rh_function *function)
{
    return !function->of_real && rh_complex_allows(function->op);
}

rh_complex_node rh_function_call(const rh_function *function, rh_graph *graph, const rh_complex_node *arguments)
{
    double x;
    if (function->of_constant && rh_graph_is_constant(graph, arguments[0].re, &x))
        return rh_complex_real(rh_graph_constant(graph, function->of_constant(x)));
    if (function->of_real) return rh_complex_real(function->of_real(graph, arguments[0].re));
    if (function->of_complex) return function->of_complex(graph, function->op, arguments[0]);
    if (rh_op_is_binary(function->op)) return rh_complex_binary(graph, function->op, arguments[0], arguments[1]);
    return rh_complex_unary(graph, function->op, arguments[0]);
}
