/* The real operations that formulas are compiled to: what each computes, and what it is called. */
#ifndef RH_COMMON_FORMULA_OP_H
#define RH_COMMON_FORMULA_OP_H

#include <stdbool.h>

/* Fingerprints hash these numbers, and checkpoints hold fingerprints: a new operation must not renumber them. */
typedef enum {
    RH_OP_CONSTANT, /* `value` */
    RH_OP_INPUT,    /* input number `index`; in a case, the coordinate, already wrapped into its period */
    /* of a */
    RH_OP_NEG,
    RH_OP_ABS,
    RH_OP_STEP, /* 1 where a > 0, else 0 */
    RH_OP_SQRT,
    RH_OP_EXP,
    RH_OP_LOG,
    RH_OP_SIN,
    RH_OP_COS,
    RH_OP_TAN,
    RH_OP_ASIN,
    RH_OP_ACOS,
    RH_OP_ATAN,
    RH_OP_SINH,
    RH_OP_COSH,
    RH_OP_TANH,
    RH_OP_ERF,
    RH_OP_CURVE,       /* tabulated curve number `index`; NaN outside its range */
    RH_OP_CURVE_SLOPE, /* its derivative */
    /* of a and b */
    RH_OP_ADD,
    RH_OP_SUB,
    RH_OP_MUL,
    RH_OP_DIV,
    RH_OP_DIV_OR_ZERO, /* a / b, but 0 where b is 0: keeps derivatives finite at cusps */
    RH_OP_POW,
    RH_OP_ATAN2,
    RH_OP_MIN, /* both give NaN if an operand is NaN; on a tie, the derivative goes to a alone */
    RH_OP_MAX
} rh_op;

/* The value of any operation but a constant, an input or a curve. */
double rh_op_apply(rh_op op, double a, double b);
/* As a formula spells it: "sqrt", "/". */
const char *rh_op_name(rh_op op);

static inline bool rh_op_is_binary(rh_op op)
{
    return op >= RH_OP_ADD;
}

#endif
