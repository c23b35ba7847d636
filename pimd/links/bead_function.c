#include "pimd/links/bead_function.h"

#include "common/formula/gradient.h"

/* In vector additions: to find a bead's piece of a table, and to load and sum one cubic. */
static const double locating_cost = 10, cubic_cost = 12;

typedef struct {
    const rh_bead_function_request *request;
    rh_node_id *inputs, *adjoints, *slopes;
    rh_node_id *kept; /* the rows of the value bank */
    size_t kept_count;
    rh_pool *scratch;
} builder;

/* With a table, the value bank holds each output's slope, and the gradient is their weighted sum. */
static rh_tape differentiate_each(builder *b, rh_pool *pool)
{
    const rh_bead_function_request *request = b->request;
    const size_t outputs = request->output_count;
    const rh_node_id one = RH_ONE;
    rh_instruction *code = RH_NEW(pool, rh_instruction, outputs);
    for (uint32_t i = 0; i < outputs && code; i++) {
        const rh_operand sum = {.bank = RH_BANK_SLOPE};
        const rh_operand slope = {.bank = RH_BANK_VALUE, .index = (uint32_t)b->kept_count};
        const rh_operand adjoint = {.bank = RH_BANK_ADJOINT, .index = i};
        rh_graph_gradient(request->graph,
                          &(rh_gradient_request){.outputs = &request->outputs[i],
                                                 .seeds = &one,
                                                 .output_count = 1,
                                                 .inputs = b->inputs,
                                                 .input_count = 1},
                          &b->kept[b->kept_count++]);
        code[i] =
            (rh_instruction){.op = i ? RH_TAPE_MUL_ADD : RH_OP_MUL, .to = sum, .a = adjoint, .b = slope, .c = sum};
    }
    return (rh_tape){.code = code, .length = outputs, .registers = 1, .cost = (double)outputs};
}

/* Reverse mode. The value bank keeps each node of the forward pass that the backward pass reads. */
static void differentiate_backward(builder *b, size_t forward_count)
{
    const rh_bead_function_request *request = b->request;
    const rh_graph *graph = request->graph;
    rh_graph_gradient(request->graph,
                      &(rh_gradient_request){.outputs = request->outputs,
                                             .seeds = b->adjoints,
                                             .output_count = request->output_count,
                                             .inputs = b->inputs,
                                             .input_count = request->input_count},
                      b->slopes);
    bool *forward = RH_NEW(b->scratch, bool, graph->count), *backward = RH_NEW(b->scratch, bool, graph->count);
    if (b->scratch->failed) return;
    for (size_t i = 0; i < request->output_count; i++)
        forward[request->outputs[i]] = true;
    rh_graph_mark(graph, forward, graph->count);
    for (size_t j = 0; j < request->input_count; j++)
        backward[b->slopes[j]] = true;
    for (size_t n = graph->count; n-- > 0;)
        if (backward[n] && !forward[n]) backward[graph->nodes[n].a] = backward[graph->nodes[n].b] = true;
    for (size_t i = 0; i < request->output_count; i++)
        backward[request->outputs[i]] = false;
    for (rh_node_id n = 0; n < forward_count; n++)
        if (forward[n] && backward[n] && rh_operand_count(graph->nodes[n].op) > 0) b->kept[b->kept_count++] = n;
}

static void bind(rh_binding *bindings, const rh_node_id *nodes, size_t count, rh_bank bank)
{
    for (uint32_t i = 0; i < count; i++)
        bindings[i] = (rh_binding){.node = nodes[i], .place = {.bank = bank, .index = i}};
}

static void compile(builder *b, rh_bead_function *function, rh_pool *pool)
{
    const rh_bead_function_request *request = b->request;
    const size_t forward_count = request->graph->count, outputs = request->output_count;
    for (size_t i = 0; i < outputs; i++) {
        b->kept[b->kept_count++] = request->outputs[i];
        b->adjoints[i] = rh_graph_input(request->graph, request->input_count + i);
    }
    for (size_t j = 0; j < request->input_count; j++)
        b->inputs[j] = rh_graph_input(request->graph, j);
    if (request->with_gradient && function->table.rows)
        function->gradient = differentiate_each(b, pool);
    else if (request->with_gradient)
        differentiate_backward(b, forward_count);

    rh_binding *known = RH_NEW(b->scratch, rh_binding, b->kept_count + outputs);
    rh_binding *slopes = RH_NEW(b->scratch, rh_binding, request->input_count);
    if (b->scratch->failed) return;
    bind(known, b->kept, b->kept_count, RH_BANK_VALUE);
    bind(known + b->kept_count, b->adjoints, outputs, RH_BANK_ADJOINT);
    bind(slopes, b->slopes, request->input_count, RH_BANK_SLOPE);
    function->rows = b->kept_count;
    function->value =
        rh_tape_compile(request->graph, &(rh_tape_request){.wanted = known, .wanted_count = b->kept_count}, pool);
    if (request->with_gradient && !function->table.rows)
        function->gradient = rh_tape_compile(request->graph,
                                             &(rh_tape_request){.given = known,
                                                                .given_count = b->kept_count + outputs,
                                                                .wanted = slopes,
                                                                .wanted_count = request->input_count},
                                             pool);
}

rh_bead_function rh_bead_function_compile(const rh_bead_function_request *request, rh_pool *pool)
{
    rh_bead_function function = {.outputs = request->output_count};
    if (request->table) {
        rh_cubics_request table = *request->table;
        table.graph = request->graph;
        table.curves = request->curves;
        table.functions = request->outputs;
        table.count = request->output_count;
        function.table = rh_cubics_fit(&table, pool);
    }
    rh_pool scratch = {0};
    builder b = {.request = request,
                 .inputs = RH_NEW(&scratch, rh_node_id, request->input_count),
                 .adjoints = RH_NEW(&scratch, rh_node_id, request->output_count),
                 .slopes = RH_NEW(&scratch, rh_node_id, request->input_count),
                 .kept = RH_NEW(&scratch, rh_node_id, request->graph->count + 2 * request->output_count),
                 .scratch = &scratch};
    if (!scratch.failed) compile(&b, &function, pool);
    function.value.curves = function.gradient.curves = request->curves;
    if (scratch.failed || request->graph->failed) pool->failed = true;
    rh_pool_free(&scratch);
    return function;
}

double rh_bead_function_cost(const rh_bead_function *function)
{
    const double by_table = locating_cost + cubic_cost * (double)function->table.functions;
    return (function->table.rows ? by_table : function->value.cost) + function->gradient.cost;
}
