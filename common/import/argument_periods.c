#include "common/import/argument_periods.h"

#include <math.h>

/* Relative: the rounding in 2 * (x / 2), or between -pi, pi and 0, 360 deg. */
static const double same_shift_tolerance = 1e-12;

/* Of two shifts, where 0 is that of a constant. NaN if they differ. */
static double common_shift(double a, double b)
{
    if (a == 0 || b == 0) return a + b;
    return fabs(a - b) <= same_shift_tolerance * a ? a : (double)NAN;
}

/* How far a node moves when a coordinate goes round its period: known for sums of multiples of periodic coordinates. */
static double shift_of(const rh_case *c, const rh_node *node, const double *shifts)
{
    double factor;
    if (node->op == RH_OP_CONSTANT) return 0;
    if (node->op == RH_OP_INPUT) {
        const rh_coordinate *x = &c->coordinates[node->index];
        return x->boundary == RH_PERIODIC ? x->upper - x->lower : (double)NAN;
    }
    if (node->op == RH_OP_ADD || node->op == RH_OP_SUB || node->op == RH_OP_NEG)
        return common_shift(shifts[node->a], shifts[node->b]);
    if (node->op == RH_OP_MUL && rh_graph_is_constant(&c->graph, node->a, &factor))
        return fabs(factor) * shifts[node->b];
    return shifts[node->a] == 0 && shifts[node->b] == 0 ? 0 : (double)NAN;
}

const double *rh_argument_periods(rh_reader *reader, size_t count)
{
    const rh_graph *graph = &reader->c->graph;
    double *periods = RH_NEW(&reader->scratch, double, count), *shifts = RH_NEW(&reader->scratch, double, graph->count);
    bool *used = RH_NEW(&reader->scratch, bool, graph->count);
    if (!periods || !shifts || !used) return NULL;
    for (size_t i = 0; i < reader->roots.count; i++)
        used[reader->roots.items[i]->re] = used[reader->roots.items[i]->im] = true;
    rh_graph_mark(graph, used, graph->count);
    for (size_t i = 0; i < graph->count; i++) {
        const rh_node *node = &graph->nodes[i];
        if (!used[i]) continue;
        shifts[i] = shift_of(reader->c, node, shifts);
        if (node->op == RH_OP_CURVE) periods[node->index] = common_shift(periods[node->index], shifts[node->a]);
    }
    return periods;
}
