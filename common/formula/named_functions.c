/* To add a function, compose it from the graph's operations and give it a row in the table. Its derivative follows. */
#include "common/formula/named_functions.h"

#include "common/formula/algebra.h"

#include <math.h>

struct rh_function {
    const char *name;
    rh_op op; /* the function itself, or the operation that `of_complex` builds on */
    rh_complex_node (*of_complex)(rh_graph *, rh_op, rh_complex_node);
    rh_node_id (*of_real)(rh_graph *, rh_node_id);
    double (*of_constant)(double); /* where the C library keeps more digits than `of_real` */
};

static rh_complex_node reciprocal(rh_graph *graph, rh_op op, rh_complex_node z)
{
    return rh_complex_binary(graph, RH_OP_DIV, rh_complex_real(RH_ONE), rh_complex_unary(graph, op, z));
}

static rh_complex_node real_part(rh_graph *graph, rh_op op, rh_complex_node z)
{
    (void)graph, (void)op;
    return rh_complex_real(z.re);
}

static rh_complex_node imaginary_part(rh_graph *graph, rh_op op, rh_complex_node z)
{
    (void)graph, (void)op;
    return rh_complex_real(z.im);
}

static rh_complex_node conjugate(rh_graph *graph, rh_op op, rh_complex_node z)
{
    (void)op;
    return rh_complex_conjugate(graph, z);
}

static rh_complex_node phase(rh_graph *graph, rh_op op, rh_complex_node z)
{
    (void)op;
    return rh_complex_real(rh_graph_binary(graph, RH_OP_ATAN2, z.im, z.re));
}

static rh_node_id scaled_log(rh_graph *graph, double factor, rh_node_id x)
{
    const rh_node_id logarithm = rh_graph_unary(graph, RH_OP_LOG, x);
    return rh_graph_binary(graph, RH_OP_MUL, rh_graph_constant(graph, factor), logarithm);
}

static rh_node_id log_base_10(rh_graph *graph, rh_node_id x)
{
    return scaled_log(graph, M_LOG10E, x);
}

static rh_node_id log_base_2(rh_graph *graph, rh_node_id x)
{
    return scaled_log(graph, M_LOG2E, x);
}

static rh_node_id complementary_erf(rh_graph *graph, rh_node_id x)
{
    return rh_graph_binary(graph, RH_OP_SUB, RH_ONE, rh_graph_unary(graph, RH_OP_ERF, x));
}

static rh_node_id sign(rh_graph *graph, rh_node_id x)
{
    const rh_node_id positive = rh_graph_unary(graph, RH_OP_STEP, x);
    return rh_graph_binary(graph, RH_OP_SUB, positive,
                           rh_graph_unary(graph, RH_OP_STEP, rh_graph_unary(graph, RH_OP_NEG, x)));
}

static rh_node_id cube_root(rh_graph *graph, rh_node_id x)
{
    const rh_node_id third = rh_graph_constant(graph, 1.0 / 3);
    const rh_node_id size = rh_graph_binary(graph, RH_OP_POW, rh_graph_unary(graph, RH_OP_ABS, x), third);
    return rh_graph_binary(graph, RH_OP_MUL, sign(graph, x), size);
}

/* ln(x + sqrt(x^2 +- 1)) */
static rh_node_id area_function(rh_graph *graph, rh_op plus_or_minus, rh_node_id x)
{
    const rh_node_id square = rh_graph_binary(graph, plus_or_minus, rh_graph_binary(graph, RH_OP_MUL, x, x), RH_ONE);
    return rh_graph_unary(graph, RH_OP_LOG,
                          rh_graph_binary(graph, RH_OP_ADD, x, rh_graph_unary(graph, RH_OP_SQRT, square)));
}

/* Mirrored, so that nothing cancels at negative x. The mirror is -1 at 0 too, which keeps the slope there. */
static rh_node_id inverse_sinh(rh_graph *graph, rh_node_id x)
{
    const rh_node_id step = rh_graph_unary(graph, RH_OP_STEP, x);
    const rh_node_id mirror = rh_graph_binary(graph, RH_OP_SUB, rh_graph_binary(graph, RH_OP_ADD, step, step), RH_ONE);
    return rh_graph_binary(graph, RH_OP_MUL, mirror,
                           area_function(graph, RH_OP_ADD, rh_graph_binary(graph, RH_OP_MUL, mirror, x)));
}

static rh_node_id inverse_cosh(rh_graph *graph, rh_node_id x)
{
    return area_function(graph, RH_OP_SUB, x);
}

static rh_node_id inverse_tanh(rh_graph *graph, rh_node_id x)
{
    const rh_node_id above = rh_graph_binary(graph, RH_OP_ADD, RH_ONE, x);
    return scaled_log(graph, 0.5,
                      rh_graph_binary(graph, RH_OP_DIV, above, rh_graph_binary(graph, RH_OP_SUB, RH_ONE, x)));
}

static const rh_function functions[] = {
    {.name = "abs", .op = RH_OP_ABS},
    {.name = "sqrt", .op = RH_OP_SQRT},
    {.name = "exp", .op = RH_OP_EXP},
    {.name = "log", .op = RH_OP_LOG},
    {.name = "ln", .op = RH_OP_LOG},
    {.name = "sin", .op = RH_OP_SIN},
    {.name = "cos", .op = RH_OP_COS},
    {.name = "tan", .op = RH_OP_TAN},
    {.name = "asin", .op = RH_OP_ASIN},
    {.name = "acos", .op = RH_OP_ACOS},
    {.name = "atan", .op = RH_OP_ATAN},
    {.name = "arcsin", .op = RH_OP_ASIN},
    {.name = "arccos", .op = RH_OP_ACOS},
    {.name = "arctan", .op = RH_OP_ATAN},
    {.name = "sinh", .op = RH_OP_SINH},
    {.name = "cosh", .op = RH_OP_COSH},
    {.name = "tanh", .op = RH_OP_TANH},
    {.name = "erf", .op = RH_OP_ERF},
    {.name = "step", .op = RH_OP_STEP},
    {.name = "heaviside", .op = RH_OP_STEP},
    {.name = "pow", .op = RH_OP_POW},
    {.name = "atan2", .op = RH_OP_ATAN2},
    {.name = "arctan2", .op = RH_OP_ATAN2},
    {.name = "min", .op = RH_OP_MIN},
    {.name = "max", .op = RH_OP_MAX},
    {.name = "sec", .op = RH_OP_COS, .of_complex = reciprocal},
    {.name = "csc", .op = RH_OP_SIN, .of_complex = reciprocal},
    {.name = "cot", .op = RH_OP_TAN, .of_complex = reciprocal},
    {.name = "sech", .op = RH_OP_COSH, .of_complex = reciprocal},
    {.name = "csch", .op = RH_OP_SINH, .of_complex = reciprocal},
    {.name = "coth", .op = RH_OP_TANH, .of_complex = reciprocal},
    {.name = "re", .of_complex = real_part},
    {.name = "real", .of_complex = real_part},
    {.name = "im", .of_complex = imaginary_part},
    {.name = "imag", .of_complex = imaginary_part},
    {.name = "conj", .of_complex = conjugate},
    {.name = "arg", .of_complex = phase},
    {.name = "sign", .of_real = sign},
    {.name = "sgn", .of_real = sign},
    {.name = "log10", .of_real = log_base_10, .of_constant = log10},
    {.name = "log2", .of_real = log_base_2, .of_constant = log2},
    {.name = "erfc", .of_real = complementary_erf, .of_constant = erfc},
    {.name = "cbrt", .of_real = cube_root, .of_constant = cbrt},
    {.name = "asinh", .of_real = inverse_sinh, .of_constant = asinh},
    {.name = "arcsinh", .of_real = inverse_sinh, .of_constant = asinh},
    {.name = "acosh", .of_real = inverse_cosh, .of_constant = acosh},
    {.name = "arccosh", .of_real = inverse_cosh, .of_constant = acosh},
    {.name = "atanh", .of_real = inverse_tanh, .of_constant = atanh},
    {.name = "arctanh", .of_real = inverse_tanh, .of_constant = atanh},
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

rh_op rh_function_likeness(const rh_function *function)
{
    if (function->op != RH_OP_CONSTANT) return function->op;
    if (function->of_real == sign || function->of_real == cube_root) return RH_OP_STEP;
    return function->of_complex && function->of_complex != phase ? RH_OP_ABS : RH_OP_ERF;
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
