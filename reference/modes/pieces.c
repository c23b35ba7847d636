#include "reference/modes/pieces.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

enum { TOO_HIGH = RH_REF_HIGHEST_POWER + 1, VISITS_PER_PIECE = 8 };
static const double cancellation = 64 * DBL_EPSILON; /* of the magnitudes that were summed */

static int compare_keys(const rh_ref_piece *a, const rh_ref_piece *b)
{
    if (a->degree != b->degree) return a->degree < b->degree ? -1 : 1;
    for (size_t i = 0; i < a->degree; i++)
        if (a->variables[i] != b->variables[i]) return a->variables[i] < b->variables[i] ? -1 : 1;
    if (a->shape != b->shape) return a->shape < b->shape ? -1 : 1;
    return (a->place > b->place) - (a->place < b->place);
}

/* The coefficients break ties, so that the sums do not depend on the library's sort. */
static int compare_pieces(const void *first, const void *second)
{
    const rh_ref_piece *a = first, *b = second;
    const int order = compare_keys(a, b);
    return order ? order : (a->coefficient > b->coefficient) - (a->coefficient < b->coefficient);
}

void rh_ref_pieces_merge(rh_ref_pieces *pieces)
{
    if (pieces->count > 1) qsort(pieces->items, pieces->count, sizeof *pieces->items, compare_pieces);
    size_t kept = 0;
    for (size_t first = 0, end = 0; first < pieces->count; first = end) {
        double sum = 0, magnitude = 0;
        for (; end < pieces->count && compare_keys(&pieces->items[first], &pieces->items[end]) == 0; end++) {
            sum += pieces->items[end].coefficient;
            magnitude += fabs(pieces->items[end].coefficient);
        }
        if (isfinite(sum) && fabs(sum) <= cancellation * magnitude) continue;
        pieces->items[kept] = pieces->items[first];
        pieces->items[kept++].coefficient = sum;
    }
    pieces->count = kept;
}

rh_ref_piece rh_ref_piece_times(rh_ref_piece piece, uint32_t variable)
{
    size_t place = piece.degree++;
    for (; place > 0 && piece.variables[place - 1] > variable; place--)
        piece.variables[place] = piece.variables[place - 1];
    piece.variables[place] = variable;
    return piece;
}

static unsigned degree_of(const rh_node *node, const bool *is_on_grid, const uint8_t *degrees)
{
    if (node->op == RH_OP_CONSTANT) return 0;
    if (node->op == RH_OP_INPUT) return !is_on_grid || !is_on_grid[node->index];
    const unsigned a = degrees[node->a], b = degrees[node->b];
    switch (node->op) {
    case RH_OP_NEG:
    case RH_OP_ADD:
    case RH_OP_SUB: return a > b ? a : b;
    case RH_OP_MUL: return a + b < TOO_HIGH ? a + b : TOO_HIGH;
    case RH_OP_DIV: return b == 0 ? a : TOO_HIGH;
    default: return a + b == 0 ? 0 : TOO_HIGH;
    }
}

void rh_ref_find_degrees(const rh_graph *graph, const bool *is_on_grid, uint8_t *degrees)
{
    for (size_t i = 0; i < graph->count; i++)
        degrees[i] = (uint8_t)degree_of(&graph->nodes[i], is_on_grid, degrees);
}

typedef struct {
    rh_graph *graph;
    const uint8_t *degrees;
    size_t visits; /* a graph can name one long sum many times over */
    rh_pool *pool;
} expander;

/* A node that is still to be expanded, and what multiplies it. */
typedef struct {
    rh_node_id node;
    rh_ref_piece times;
} pending;

typedef RH_LIST(pending) pending_list;

static rh_ref_piece scaled(const expander *in, rh_ref_piece piece, rh_op op, rh_node_id by)
{
    double value;
    if (rh_graph_is_constant(in->graph, by, &value))
        piece.coefficient = rh_op_apply(op, piece.coefficient, value);
    else
        piece.shape = rh_graph_binary(in->graph, op, piece.shape, by);
    return piece;
}

static bool expand(expander *in, pending root, rh_ref_pieces *pieces);

/* One operand is expanded, and each of its pieces then multiplies the other. The degree bounds this recursion. */
static bool push_product(expander *in, rh_node product, rh_ref_piece times, pending_list *stack)
{
    rh_ref_pieces first = {0};
    if (!expand(in, (pending){.node = product.a, .times = times}, &first)) return false;
    rh_ref_pieces_merge(&first);
    for (size_t i = 0; i < first.count; i++)
        if (!RH_APPEND(in->pool, stack, (pending){.node = product.b, .times = first.items[i]})) return false;
    return true;
}

static bool take_apart(expander *in, pending next, pending_list *stack, rh_ref_pieces *pieces)
{
    const rh_node node = in->graph->nodes[next.node];
    if (in->degrees[next.node] == 0) return RH_APPEND(in->pool, pieces, scaled(in, next.times, RH_OP_MUL, next.node));
    if (node.op == RH_OP_INPUT) return RH_APPEND(in->pool, pieces, rh_ref_piece_times(next.times, node.index));
    if (node.op == RH_OP_MUL || node.op == RH_OP_DIV) {
        if (in->degrees[node.a] > 0 && in->degrees[node.b] > 0) return push_product(in, node, next.times, stack);
        const bool is_in_a = in->degrees[node.a] > 0;
        next = (pending){is_in_a ? node.a : node.b, scaled(in, next.times, node.op, is_in_a ? node.b : node.a)};
        return RH_APPEND(in->pool, stack, next);
    }
    if (node.op != RH_OP_NEG && !RH_APPEND(in->pool, stack, (pending){node.a, next.times})) return false;
    if (node.op != RH_OP_ADD) next.times.coefficient = -next.times.coefficient;
    return RH_APPEND(in->pool, stack, (pending){node.op == RH_OP_NEG ? node.a : node.b, next.times});
}

static bool expand(expander *in, pending root, rh_ref_pieces *pieces)
{
    pending_list stack = {0};
    if (!take_apart(in, root, &stack, pieces)) return false;
    while (stack.count > 0) {
        if (++in->visits > (size_t)VISITS_PER_PIECE * RH_REF_MOST_PIECES || pieces->count > RH_REF_MOST_PIECES)
            return false;
        if (!take_apart(in, stack.items[--stack.count], &stack, pieces)) return false;
    }
    return true;
}

bool rh_ref_expand(rh_graph *graph, const uint8_t *degrees, const rh_matrix *matrix, size_t levels,
                   rh_ref_pieces *pieces, rh_pool *pool)
{
    expander in = {.graph = graph, .degrees = degrees};
    *pieces = (rh_ref_pieces){0};
    bool fits = true;
    for (size_t part = 0; part < 2 * matrix->count && fits; part++) {
        const rh_element *element = &matrix->elements[part / 2];
        const rh_matrix_entry entry = {.row = element->row, .column = element->column, .is_imaginary = part % 2};
        if (entry.is_imaginary && entry.row == entry.column) continue;
        const pending root = {entry.is_imaginary ? element->value.im : element->value.re,
                              {.place = rh_index_of_entry(entry, levels), .coefficient = 1, .shape = RH_ONE}};
        rh_pool scratch = {0};
        rh_ref_pieces own = {0};
        in.pool = &scratch;
        fits = expand(&in, root, &own);
        if (fits) rh_ref_pieces_merge(&own);
        for (size_t i = 0; i < own.count && fits; i++)
            fits = pieces->count < RH_REF_MOST_PIECES && RH_APPEND(pool, pieces, own.items[i]);
        rh_pool_free(&scratch);
    }
    rh_ref_pieces_merge(pieces);
    return fits && !graph->failed;
}
