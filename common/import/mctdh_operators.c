#include "common/import/mctdh_operators.h"

#include "common/import/model_lines.h"

#include <math.h>

/* With u = k (x - a): */
typedef enum {
    SHIFT,       /* x - a */
    PLAIN,       /* f(u) */
    GAUSSIAN,    /* exp(-k (x - a)^2) */
    ONE_LESS,    /* 1 - f(u) */
    LESS_VALUE,  /* f(k x) - f(k a) */
    HALF_CIRCLE, /* sqrt(1 - x^2) */
} operator_form;

typedef struct {
    const char *name;
    operator_form form;
    rh_op f;
    size_t least_arguments, most_arguments; /* k and a; a shift has only a */
} operator_kind;

static const operator_kind kinds[] = {
    {"q", SHIFT, RH_OP_INPUT, 0, 1},     {"sin", PLAIN, RH_OP_SIN, 0, 2},       {"cos", PLAIN, RH_OP_COS, 0, 2},
    {"tan", PLAIN, RH_OP_TAN, 0, 2},     {"exp", PLAIN, RH_OP_EXP, 0, 2},       {"sinh", PLAIN, RH_OP_SINH, 0, 2},
    {"cosh", PLAIN, RH_OP_COSH, 0, 2},   {"tanh", PLAIN, RH_OP_TANH, 0, 2},     {"asin", PLAIN, RH_OP_ASIN, 0, 0},
    {"acos", PLAIN, RH_OP_ACOS, 0, 0},   {"atan", PLAIN, RH_OP_ATAN, 0, 0},     {"gauss", GAUSSIAN, RH_OP_EXP, 0, 2},
    {"exp1", ONE_LESS, RH_OP_EXP, 1, 2}, {"cos1", LESS_VALUE, RH_OP_COS, 1, 2}, {"qs", HALF_CIRCLE, RH_OP_SQRT, 0, 0}};

typedef struct {
    const operator_kind *kind;
    double k, a, power;
} mode_operator;

typedef struct rh_mctdh_label {
    rh_excerpt line;
    rh_span definition;
    bool is_read; /* its meaning is, once it is used */
    mode_operator meaning;
} label;

rh_status rh_mctdh_label(rh_mctdh_labels *labels, const rh_excerpt *line)
{
    rh_reader *reader = labels->parameters->reader;
    const char *equals = rh_span_find(line->text, '=');
    const rh_span name = rh_span_trim((rh_span){line->text.start, equals});
    if (equals == line->text.end || rh_span_is_empty(name))
        return RH_REFUSE(line, reader->error, "expected 'label = function[arguments]', but found '%.*s'",
                         RH_SHOW(line->text));
    const label new = {.line = *line, .definition = rh_span_trim((rh_span){equals + 1, line->text.end})};
    size_t earlier;
    if (rh_names_find(&labels->names, name, &earlier)) {
        const label *old = &labels->list.items[earlier];
        const size_t length = rh_span_length(new.definition);
        if (rh_span_length(old->definition) == length && !memcmp(old->definition.start, new.definition.start, length))
            return RH_OK;
        return RH_REFUSE(line, reader->error, "the label '%.*s' has another meaning on line %zu", RH_SHOW(name),
                         old->line.line);
    }
    const bool is_stored = rh_names_add(&labels->names, name, labels->list.count, &reader->scratch) &&
                           RH_APPEND(&reader->scratch, &labels->list, new);
    return is_stored ? RH_OK : RH_OUT_OF_MEMORY(reader->error);
}

bool rh_mctdh_is_electronic(rh_span cell, size_t states[2], bool *is_symmetric)
{
    if (rh_span_is_empty(cell) || (*cell.start != 'S' && *cell.start != 'Z')) return false;
    *is_symmetric = *cell.start++ == 'S';
    const char *joint = rh_span_find(cell, '&');
    return joint < cell.end && rh_word_is_count((rh_span){cell.start, joint}, &states[0]) &&
           rh_word_is_count((rh_span){joint + 1, cell.end}, &states[1]);
}

/* `rest` is what follows the name. */
static const char *why_unreadable(rh_span name, rh_span rest)
{
    size_t states[2];
    bool is_symmetric;
    if (rh_span_equals(name, "KE") || rh_span_equals(name, "dq") || rh_span_equals(name, "p") ||
        rh_span_equals(name, "j"))
        return "the only derivatives that ringhop takes are KE and dq^2, each alone in its term, for a constant mass";
    if (rh_mctdh_is_electronic(name, states, &is_symmetric))
        return "states belong in one electronic column, one such operator in a term";
    if (rh_span_matches(name, "CAP")) return "an absorbing potential is not Hermitian, and has no thermal average";
    if (rh_span_equals(name, "morse") || rh_span_equals(name, "morse1"))
        return "the order and signs of its arguments are not settled; write the well as D times exp1[-alpha,x0]^2";
    if (rh_span_find(rest, '{') < rest.end) return "it takes its values from another file or from compiled code";
    return "it is no label of this file, and none of q, sin, cos, tan, exp, sinh, cosh, tanh, asin, acos, atan, gauss, "
           "exp1, cos1 and qs";
}

static rh_status take_arguments(const rh_mctdh_parameters *parameters, const rh_excerpt *line, rh_span *rest,
                                mode_operator *op)
{
    const operator_kind *kind = op->kind;
    const rh_span start = *rest;
    double *slots[] = {kind->form == SHIFT ? &op->a : &op->k, &op->a}, surplus;
    size_t count = 0;
    for (bool is_open = rh_span_take(rest, "["); is_open; count++) {
        rh_span_take_spaces(rest);
        RH_TRY(rh_mctdh_take_argument(parameters, line, rest, count < 2 ? slots[count] : &surplus));
        rh_span_take_spaces(rest);
        /* Spaces part arguments, so "k - a" could be one or two. */
        rh_span after = *rest;
        if (rh_span_is_empty(after) ||
            ((rh_span_take_minus(&after) || rh_span_take(&after, "+")) && rh_span_take(&after, " ")))
            return RH_REFUSE_AT(line, *rest, parameters->reader->error,
                                "expected ']' or another argument; an argument has no spaces in it");
        is_open = rh_span_take(rest, ",") || !rh_span_take(rest, "]");
    }
    if (count >= kind->least_arguments && count <= kind->most_arguments) return RH_OK;
    return RH_REFUSE_AT(line, start, parameters->reader->error,
                        "'%s' has %zu arguments here, and ringhop knows it with %zu to %zu", kind->name, count,
                        kind->least_arguments, kind->most_arguments);
}

/* The rest starts after the name. */
static rh_status take_built_in(const rh_mctdh_parameters *parameters, const rh_excerpt *line, rh_span name,
                               rh_span *rest, mode_operator *op)
{
    *op = (mode_operator){.k = 1, .power = 1};
    for (size_t i = 0; i < sizeof kinds / sizeof *kinds; i++)
        if (rh_span_equals(name, kinds[i].name)) op->kind = &kinds[i];
    if (!op->kind) {
        const rh_span shown = rh_span_is_empty(name) ? *rest : name;
        return RH_REFUSE_AT(line, name, parameters->reader->error, "the operator '%.*s' cannot be read: %s",
                            RH_SHOW(shown), why_unreadable(name, *rest));
    }
    rh_span_take_spaces(rest);
    return take_arguments(parameters, line, rest, op);
}

static rh_status read_label(const rh_mctdh_parameters *parameters, label *l)
{
    rh_span rest = l->definition;
    const rh_span name = rh_mctdh_take_name(&rest);
    RH_TRY(take_built_in(parameters, &l->line, name, &rest, &l->meaning));
    RH_TRY(rh_mctdh_take_exponent(parameters, &l->line, &rest, &l->meaning.power));
    rest = rh_span_trim(rest);
    if (rh_span_is_empty(rest)) return RH_OK;
    return RH_REFUSE_AT(&l->line, rest, parameters->reader->error,
                        "a label is one function, perhaps with a power, so '%.*s' cannot follow", RH_SHOW(rest));
}

static rh_node_id with_constant(rh_graph *graph, rh_op op, rh_node_id a, double b)
{
    return rh_graph_binary(graph, op, a, rh_graph_constant(graph, b));
}

static rh_node_id build(rh_graph *graph, const mode_operator *op, rh_node_id x)
{
    const rh_op f = op->kind->f;
    const rh_node_id shifted = with_constant(graph, RH_OP_SUB, x, op->a);
    const rh_node_id square = with_constant(graph, RH_OP_POW, shifted, 2);
    const rh_node_id u = with_constant(graph, RH_OP_MUL, op->kind->form == LESS_VALUE ? x : shifted, op->k);
    switch (op->kind->form) {
    case SHIFT: return shifted;
    case PLAIN: return rh_graph_unary(graph, f, u);
    case GAUSSIAN: return rh_graph_unary(graph, f, with_constant(graph, RH_OP_MUL, square, -op->k));
    case ONE_LESS: return rh_graph_binary(graph, RH_OP_SUB, RH_ONE, rh_graph_unary(graph, f, u));
    case LESS_VALUE:
        return with_constant(graph, RH_OP_SUB, rh_graph_unary(graph, f, u), rh_op_apply(f, op->k * op->a, 0));
    case HALF_CIRCLE: break;
    }
    return rh_graph_unary(graph, f, rh_graph_binary(graph, RH_OP_SUB, RH_ONE, square));
}

static rh_status take_factor(rh_mctdh_labels *labels, const rh_excerpt *line, rh_span *rest, rh_node_id x,
                             rh_node_id *factor)
{
    const rh_mctdh_parameters *parameters = labels->parameters;
    rh_graph *graph = &parameters->reader->c->graph;
    rh_span_take_spaces(rest);
    const rh_span name = rh_mctdh_take_name(rest);
    *factor = RH_ONE;
    if (rh_span_equals(name, "1")) return RH_OK;
    mode_operator written;
    const mode_operator *op = &written;
    size_t index;
    if (rh_names_find(&labels->names, name, &index)) {
        label *l = &labels->list.items[index];
        if (!l->is_read) RH_TRY(read_label(parameters, l));
        l->is_read = true;
        op = &l->meaning;
    } else {
        RH_TRY(take_built_in(parameters, line, name, rest, &written));
    }
    double power;
    RH_TRY(rh_mctdh_take_exponent(parameters, line, rest, &power));
    *factor = with_constant(graph, RH_OP_POW, with_constant(graph, RH_OP_POW, build(graph, op, x), op->power), power);
    return RH_OK;
}

rh_status rh_mctdh_function(rh_mctdh_labels *labels, const rh_excerpt *line, rh_span cell, rh_node_id x,
                            rh_node_id *function)
{
    rh_reader *reader = labels->parameters->reader;
    rh_span rest = cell;
    *function = RH_ONE;
    do {
        rh_node_id factor;
        RH_TRY(take_factor(labels, line, &rest, x, &factor));
        *function = rh_graph_binary(&reader->c->graph, RH_OP_MUL, *function, factor);
        rh_span_take_spaces(&rest);
    } while (rh_span_take(&rest, "*"));
    if (rh_span_is_empty(rest)) return RH_OK;
    return RH_REFUSE_AT(line, rest, reader->error,
                        "the cell '%.*s' cannot be read: it holds one operator, or several joined by *", RH_SHOW(cell));
}
