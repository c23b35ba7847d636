#include "common/potential/interpreter.h"

#include "common/formula/gradient.h"

#include <math.h>
#include <stdlib.h>

static bool copy_used(rh_interpreter *program, const rh_graph *graph, const bool *used, size_t end, rh_node_id *place,
                      rh_pool *pool)
{
    size_t count = 0;
    for (size_t i = 0; i < end; i++)
        if (used[i]) place[i] = (rh_node_id)count++;
    program->graph = (rh_graph){.nodes = RH_NEW(pool, rh_node, count), .count = count};
    program->values = RH_NEW(pool, double, count);
    if (!program->graph.nodes || !program->values) return false;
    for (size_t i = 0; i < end; i++) {
        if (!used[i]) continue;
        rh_node node = graph->nodes[i];
        node.a = place[node.a];
        node.b = place[node.b];
        program->graph.nodes[place[i]] = node;
        program->values[place[i]] = node.value;
    }
    return true;
}

rh_interpreter *rh_interpreter_new(const rh_graph *graph, const rh_curve *const *curves, const rh_node_id *outputs,
                                   size_t count, rh_pool *pool)
{
    rh_interpreter *program = RH_NEW(pool, rh_interpreter, 1);
    rh_node_id *placed = RH_NEW(pool, rh_node_id, count);
    bool *used = calloc(graph->count + 1, sizeof *used);
    rh_node_id *place = calloc(graph->count + 1, sizeof *place);
    bool ready = program && placed && used && place && !graph->failed;
    if (ready) {
        *program = (rh_interpreter){.curves = curves, .outputs = placed, .output_count = count};
        for (size_t i = 0; i < count; i++)
            used[outputs[i]] = true;
        rh_graph_mark(graph, used, graph->count);
        ready = copy_used(program, graph, used, graph->count, place, pool);
        for (size_t i = 0; i < count; i++)
            placed[i] = place[outputs[i]];
    }
    free(used);
    free(place);
    return ready ? program : NULL;
}

static inline double apply(const rh_interpreter *program, const rh_node *node, double a, double b)
{
    switch (node->op) {
    case RH_OP_ADD: return a + b; /* the common ones, without a call */
    case RH_OP_MUL: return a * b;
    case RH_OP_CURVE: return rh_curve_value(program->curves[node->index], a);
    case RH_OP_CURVE_SLOPE: return rh_curve_slope(program->curves[node->index], a);
    default: return rh_op_apply(node->op, a, b);
    }
}

double rh_interpreter_apply(const rh_interpreter *program, const rh_node *node, double a, double b)
{
    return apply(program, node, a, b);
}

bool rh_interpreter_run(rh_interpreter *program, const double *inputs)
{
    double *values = program->values;
    for (size_t i = 0; i < program->graph.count; i++) {
        const rh_node *node = &program->graph.nodes[i];
        if (node->op == RH_OP_INPUT)
            values[i] = inputs[node->index];
        else if (node->op != RH_OP_CONSTANT)
            values[i] = apply(program, node, values[node->a], values[node->b]);
    }
    for (size_t i = 0; i < program->output_count; i++)
        if (!isfinite(rh_interpreter_output(program, i))) return false;
    return true;
}

/* The real and the imaginary part of each element in turn. */
static rh_node_id *parts_of(const rh_element *elements, size_t count, rh_pool *pool)
{
    rh_node_id *parts = RH_NEW(pool, rh_node_id, 2 * count);
    for (size_t i = 0; parts && i < count; i++) {
        parts[2 * i] = elements[i].value.re;
        parts[2 * i + 1] = elements[i].value.im;
    }
    return parts;
}

rh_interpreter *rh_interpreter_of_matrix(const rh_case *c, const rh_matrix *matrix, rh_pool *pool)
{
    const rh_node_id *parts = parts_of(matrix->elements, matrix->count, pool);
    return parts ? rh_interpreter_new(&c->graph, c->curves, parts, 2 * matrix->count, pool) : NULL;
}

rh_interpreter *rh_interpreter_of_gradient(const rh_case *c, const rh_element *elements, size_t count, rh_pool *pool)
{
    const size_t part_count = 2 * count, input_count = c->dimension + part_count;
    const rh_node_id *parts = parts_of(elements, count, pool);
    rh_node_id *inputs = RH_NEW(pool, rh_node_id, input_count), *copies = RH_NEW(pool, rh_node_id, part_count);
    rh_node_id *slopes = RH_NEW(pool, rh_node_id, c->dimension);
    if (!parts || !inputs || !copies || !slopes) return NULL;
    rh_graph graph;
    rh_graph_init(&graph);
    for (size_t i = 0; i < input_count; i++)
        inputs[i] = rh_graph_input(&graph, i);
    rh_graph_import(&graph, &c->graph, inputs, parts, part_count, copies);
    const rh_gradient_request request = {.outputs = copies,
                                         .seeds = inputs + c->dimension,
                                         .output_count = part_count,
                                         .inputs = inputs,
                                         .input_count = c->dimension};
    rh_graph_gradient(&graph, &request, slopes);
    rh_interpreter *program = rh_interpreter_new(&graph, c->curves, slopes, c->dimension, pool);
    rh_graph_free(&graph);
    return program;
}
