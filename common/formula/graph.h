/* Compiled formulas: a graph of real operations in which equal subexpressions are one node.
 *
 * A node's operands come before it, so running through the nodes in order evaluates them. Complex formulas are
 * pairs of nodes. The builders fold constants and drop identities (x + 0, x * 1, x * 0, --x), so a part that is zero
 * by construction is the node RH_ZERO. They do not fail: when memory runs out they set `failed` and give RH_ZERO.
 * Small whole and half powers become products, x / c becomes (1 / c) x, and c (d x) becomes (c d) x. */
#ifndef RH_COMMON_GRAPH_H
#define RH_COMMON_GRAPH_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef uint32_t rh_node_id;
enum { RH_ZERO = 0, RH_ONE = 1 };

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

typedef struct {
    rh_op op;
    rh_node_id a, b; /* RH_ZERO where unused */
    uint32_t index;
    double value;
} rh_node;

typedef struct {
    rh_node *nodes;
    size_t count, capacity;
    rh_node_id *lookup; /* hash table over the nodes */
    size_t lookup_size;
    bool failed;
} rh_graph;

typedef struct {
    rh_node_id re, im;
} rh_complex_node;

void rh_graph_init(rh_graph *graph);
void rh_graph_free(rh_graph *graph);

rh_node_id rh_graph_constant(rh_graph *graph, double value);
rh_node_id rh_graph_input(rh_graph *graph, size_t index);
rh_node_id rh_graph_unary(rh_graph *graph, rh_op op, rh_node_id a);
rh_node_id rh_graph_binary(rh_graph *graph, rh_op op, rh_node_id a, rh_node_id b);
rh_node_id rh_graph_curve(rh_graph *graph, rh_op op, size_t curve, rh_node_id a);

/* Whether `node` is a constant, and if so its value. */
bool rh_graph_is_constant(const rh_graph *graph, rh_node_id node, double *value);

/* used[0..count) has a flag for each of the first nodes. Sets it on every node that a flagged one depends on. */
void rh_graph_mark(const rh_graph *graph, bool *used, size_t count);

/* Builds the nodes roots[0..count) of `source` again in `graph`, with inputs[i] in place of input i. */
void rh_graph_import(rh_graph *graph, const rh_graph *source, const rh_node_id *inputs, const rh_node_id *roots,
                     size_t count, rh_node_id *copies);

/* Reverse mode: slopes[j] = sum_i seeds[i] * d outputs[i] / d inputs[j], for the input nodes `inputs`, with the seeds
 * held fixed. Adds a number of nodes in proportion to those that the outputs use. Defined in gradient.c. */
typedef struct {
    const rh_node_id *outputs, *seeds;
    size_t output_count;
    const rh_node_id *inputs;
    size_t input_count;
} rh_gradient_request;
void rh_graph_gradient(rh_graph *graph, const rh_gradient_request *request, rh_node_id *slopes);

/* The value of any operation but a constant, an input or a curve. */
double rh_op_apply(rh_op op, double a, double b);
/* As a formula spells it: "sqrt", "/". */
const char *rh_op_name(rh_op op);

static inline bool rh_op_is_binary(rh_op op)
{
    return op >= RH_OP_ADD;
}

#endif
