#include "common/potential/phrases.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_SHOWN = 8 };

__attribute__((format(printf, 2, 3))) static void append(rh_phrase *phrase, const char *format, ...)
{
    const size_t length = strlen(phrase->text);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(phrase->text + length, sizeof phrase->text - length, format, arguments);
    va_end(arguments);
}

static void append_coordinate(rh_phrase *phrase, const rh_case *c, const double *point, size_t j)
{
    append(phrase, "%s%s = %.6g", *phrase->text ? ", " : "", c->coordinates[j].name, point[j]);
}

rh_phrase rh_describe_point(const rh_case *c, const double *point, const rh_interpreter *program, rh_node_id node)
{
    rh_phrase phrase = {""};
    bool *used = c->dimension > MOST_SHOWN ? calloc((size_t)node + 1, sizeof *used) : NULL;
    if (used) {
        used[node] = true;
        rh_graph_mark(&program->graph, used, (size_t)node + 1);
        for (size_t i = 0, shown = 0; i <= node && shown < MOST_SHOWN; i++) {
            const rh_node *input = &program->graph.nodes[i];
            if (!used[i] || input->op != RH_OP_INPUT || input->index >= c->dimension) continue;
            append_coordinate(&phrase, c, point, input->index);
            shown++;
        }
        free(used);
    }
    if (!*phrase.text)
        for (size_t j = 0; j < c->dimension && j < MOST_SHOWN; j++)
            append_coordinate(&phrase, c, point, j);
    if (c->dimension > MOST_SHOWN) append(&phrase, ", ...");
    return phrase;
}

rh_phrase rh_describe_element(char letter, size_t row, size_t column)
{
    rh_phrase phrase = {""};
    if (row < 10 && column < 10)
        append(&phrase, "%c%zu%zu", letter, row, column);
    else
        append(&phrase, "%c[%zu,%zu]", letter, row, column);
    return phrase;
}

rh_node_id rh_find_fault(const rh_interpreter *program, rh_node_id node)
{
    for (;;) {
        const rh_node *operation = &program->graph.nodes[node];
        if (!isfinite(program->values[operation->a]))
            node = operation->a;
        else if (!isfinite(program->values[operation->b]))
            node = operation->b;
        else
            return node;
    }
}

rh_phrase rh_describe_fault(const rh_interpreter *program, rh_node_id fault)
{
    const rh_node *node = &program->graph.nodes[fault];
    const double a = program->values[node->a], b = program->values[node->b];
    const char *name = rh_op_name(node->op), *outcome = isnan(program->values[fault]) ? "is NaN" : "is infinite";
    rh_phrase phrase = {""};
    if (node->op == RH_OP_CURVE || node->op == RH_OP_CURVE_SLOPE) {
        const rh_curve_info curve = rh_curve_describe(program->curves[node->index]);
        append(&phrase,
               "%.40s(%.6g) lies beyond the range of the curve's table, %.6g to %.6g in atomic units; extend the table",
               curve.name, a, curve.lower, curve.upper);
    } else if (node->op == RH_OP_INPUT) {
        append(&phrase, "the coordinate itself %s", outcome);
    } else if (node->op == RH_OP_CONSTANT) {
        append(&phrase, "a constant factor %s", outcome);
    } else if (rh_op_is_binary(node->op)) {
        append(&phrase, "%s(%.6g) %s (%.6g) %s", b == 0 && *name == '/' ? "division by zero: " : "", a, name, b,
               outcome);
    } else {
        append(&phrase, "%s(%.6g) %s", name, a, outcome);
    }
    return phrase;
}
