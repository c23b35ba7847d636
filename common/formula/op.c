#include "common/formula/op.h"

#include <math.h>

double rh_op_apply(rh_op op, double a, double b)
{
    switch (op) {
    case RH_OP_NEG: return -a;
    case RH_OP_ABS: return fabs(a);
    case RH_OP_STEP: return a > 0 ? 1 : 0;
    case RH_OP_SQRT: return sqrt(a);
    case RH_OP_EXP: return exp(a);
    case RH_OP_LOG: return log(a);
    case RH_OP_SIN: return sin(a);
    case RH_OP_COS: return cos(a);
    case RH_OP_TAN: return tan(a);
    case RH_OP_ASIN: return asin(a);
    case RH_OP_ACOS: return acos(a);
    case RH_OP_ATAN: return atan(a);
    case RH_OP_SINH: return sinh(a);
    case RH_OP_COSH: return cosh(a);
    case RH_OP_TANH: return tanh(a);
    case RH_OP_ERF: return erf(a);
    case RH_OP_ADD: return a + b;
    case RH_OP_SUB: return a - b;
    case RH_OP_MUL: return a * b;
    case RH_OP_DIV: return a / b;
    case RH_OP_DIV_OR_ZERO: return b == 0 ? 0 : a / b;
    case RH_OP_POW: return pow(a, b);
    case RH_OP_ATAN2: return atan2(a, b);
    case RH_OP_MIN: return a <= b || isnan(a) ? a : b;
    case RH_OP_MAX: return a >= b || isnan(a) ? a : b;
    case RH_OP_CONSTANT:
    case RH_OP_INPUT:
    case RH_OP_CURVE:
    case RH_OP_CURVE_SLOPE: break;
    }
    return (double)NAN;
}

const char *rh_op_name(rh_op op)
{
    static const char *const names[] = {[RH_OP_CONSTANT] = "constant",
                                        [RH_OP_INPUT] = "input",
                                        [RH_OP_NEG] = "-",
                                        [RH_OP_ABS] = "abs",
                                        [RH_OP_STEP] = "step",
                                        [RH_OP_SQRT] = "sqrt",
                                        [RH_OP_EXP] = "exp",
                                        [RH_OP_LOG] = "log",
                                        [RH_OP_SIN] = "sin",
                                        [RH_OP_COS] = "cos",
                                        [RH_OP_TAN] = "tan",
                                        [RH_OP_ASIN] = "asin",
                                        [RH_OP_ACOS] = "acos",
                                        [RH_OP_ATAN] = "atan",
                                        [RH_OP_SINH] = "sinh",
                                        [RH_OP_COSH] = "cosh",
                                        [RH_OP_TANH] = "tanh",
                                        [RH_OP_ERF] = "erf",
                                        [RH_OP_CURVE] = "curve",
                                        [RH_OP_CURVE_SLOPE] = "slope",
                                        [RH_OP_ADD] = "+",
                                        [RH_OP_SUB] = "-",
                                        [RH_OP_MUL] = "*",
                                        [RH_OP_DIV] = "/",
                                        [RH_OP_DIV_OR_ZERO] = "/",
                                        [RH_OP_POW] = "^",
                                        [RH_OP_ATAN2] = "atan2",
                                        [RH_OP_MIN] = "min",
                                        [RH_OP_MAX] = "max"};
    return names[op];
}
