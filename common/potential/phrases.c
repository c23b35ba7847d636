#include "common/potential/phrases.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_SHOWN = 8 /* coordinates: about a line of text */ };

void rh_phrase_append(rh_phrase *phrase, const char *format, ...)
{
    const size_t length = strlen(phrase->text);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(phrase->text + length, sizeof phrase->text - length, format, arguments);
    va_end(arguments);
}

static void append_coordinate(rh_phrase *phrase, const rh_case *c, const double *point, size_t j)
{
    rh_phrase_append(phrase, "%s%s = %.6g", *phrase->text ? ", " : "", c->coordinates[j].name, point[j]);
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
    if (c->dimension > MOST_SHOWN) rh_phrase_append(&phrase, ", ...");
    return phrase;
}

rh_phrase rh_describe_element(char letter, size_t row, size_t column)
{
    rh_phrase phrase = {""};
    if (row < 10 && column < 10)
        rh_phrase_append(&phrase, "%c%zu%zu", letter, row, column);
    else
        rh_phrase_append(&phrase, "%c[%zu,%zu]", letter, row, column);
    return phrase;
}
