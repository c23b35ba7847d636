/* The formula compiler on any bytes, as a number and as a formula in x and y. What compiles is differentiated and run.
 */
#include "tests/fuzz/target.h"

#include "common/formula/formula.h"
#include "common/formula/gradient.h"
#include "common/potential/interpreter.h"
#include "common/text/text.h"

#include <math.h>

static void check_graph(const rh_graph *graph)
{
    for (size_t i = RH_ONE; i < graph->count; i++)
        REQUIRE(graph->nodes[i].a < i && graph->nodes[i].b < i);
}

static void differentiate(rh_graph *graph, const rh_node_id *inputs, rh_complex_node value, rh_pool *pool)
{
    rh_node_id outputs[4] = {value.re, value.im};
    rh_graph_gradient(graph, &(rh_gradient_request){outputs, (rh_node_id[]){RH_ONE, RH_ONE}, 2, inputs, 2},
                      outputs + 2);
    check_graph(graph);
    rh_interpreter *program = rh_interpreter_new(graph, NULL, outputs, 4, pool);
    REQUIRE(program);
    rh_interpreter_run(program, (double[]){0.7, -1.3});
}

static void compile(const char *text, rh_pool *pool)
{
    rh_graph graph;
    rh_graph_init(&graph);
    rh_scope scope = {.graph = &graph, .pool = pool};
    rh_error error = {""};
    const rh_node_id inputs[] = {rh_graph_input(&graph, 0), rh_graph_input(&graph, 1)};
    for (size_t j = 0; j < 2; j++) {
        const rh_excerpt name = {rh_span_of(j ? "y" : "x"), "input", 1, 1};
        REQUIRE(rh_scope_add(&scope, &name, (rh_symbol){.value.re = inputs[j]}, &error) == RH_OK);
    }
    rh_complex_node value;
    const rh_status status = rh_formula_compile(&scope, &(rh_excerpt){rh_span_of(text), "input", 1, 1}, &value, &error);
    if (status == RH_OK)
        differentiate(&graph, inputs, value, pool);
    else
        REQUIRE(status == RH_BAD_INPUT && strncmp(error.message, "input:", 6) == 0 && rh_is_digit(error.message[6]));
    rh_graph_free(&graph);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    rh_pool pool = {0};
    rh_error error;
    char *text;
    if (rh_text_decode("input", data, size, &pool, &text, &error) == RH_OK) {
        double number = 0;
        const rh_status status = rh_formula_number(text, "input", &number, &error);
        REQUIRE(status == RH_OK ? isfinite(number) : status == RH_BAD_INPUT);
        compile(text, &pool);
    }
    rh_pool_free(&pool);
    return 0;
}
