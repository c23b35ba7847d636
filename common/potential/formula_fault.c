#include "common/potential/formula_fault.h"

#include "common/potential/phrases.h"

#include <math.h>

size_t rh_first_faulty_output(const rh_interpreter *program)
{
    size_t output = 0;
    while (isfinite(rh_interpreter_output(program, output)))
        output++;
    return output;
}

/* Follows a node that is not finite back to an operation whose operands are. */
static rh_node_id find_origin(const rh_interpreter *program, rh_node_id node)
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

static rh_phrase describe_origin(const rh_interpreter *program, rh_node_id origin)
{
    const rh_node *node = &program->graph.nodes[origin];
    const double a = program->values[node->a], b = program->values[node->b];
    const char *name = rh_op_name(node->op);
    const char *outcome = isnan(program->values[origin]) ? "is NaN" : "is infinite";
    rh_phrase phrase = {""};
    if (node->op == RH_OP_CURVE || node->op == RH_OP_CURVE_SLOPE) {
        const rh_curve_info curve = rh_curve_describe(program->curves[node->index]);
        rh_phrase_append(
            &phrase,
            "%.40s(%.6g) lies beyond the range of the curve's table, %.6g to %.6g in atomic units; extend the table",
            curve.name, a, curve.lower, curve.upper);
    } else if (node->op == RH_OP_INPUT) {
        rh_phrase_append(&phrase, "the coordinate itself %s", outcome);
    } else if (node->op == RH_OP_CONSTANT) {
        rh_phrase_append(&phrase, "a constant factor %s", outcome);
    } else if (rh_op_is_binary(node->op)) {
        rh_phrase_append(&phrase, "%s(%.6g) %s (%.6g) %s", b == 0 && *name == '/' ? "division by zero: " : "", a, name,
                         b, outcome);
    } else {
        rh_phrase_append(&phrase, "%s(%.6g) %s", name, a, outcome);
    }
    return phrase;
}

static char letter_of(const rh_case *c, const rh_matrix *matrix)
{
    for (size_t i = 0; i < c->observable_count; i++)
        if (matrix == &c->observables[i]) return 'A';
    return matrix == &c->potential ? 'V' : 'S';
}

rh_status rh_refuse_formula(const rh_case *c, const rh_interpreter *program, rh_formula_fault fault, rh_error *error)
{
    const rh_element *element = &fault.matrix->elements[fault.element];
    const bool is_potential = fault.matrix == &c->potential;
    const rh_node_id origin = find_origin(program, program->outputs[rh_first_faulty_output(program)]);
    const rh_phrase name = rh_describe_element(letter_of(c, fault.matrix), element->row, element->column);
    const rh_phrase point = rh_describe_point(c, fault.point, program, origin);
    const rh_phrase cause = describe_origin(program, origin);
    return RH_FAIL(error, RH_BAD_INPUT, "%s: %s%s%s%s is not finite at %s: %s", element->where, fault.subject,
                   name.text, is_potential ? "" : " of ", is_potential ? "" : fault.matrix->name, point.text,
                   cause.text);
}
