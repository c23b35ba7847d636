/* Recursive descent, which builds the graph as it goes:
 *
 *     sum     = product { (+ | -) product }
 *     product = factor { (* | /) factor }
 *     factor  = { + | - } power { unit [ raise ] }
 *     power   = primary [ raise ]
 *     raise   = superscript | ^ { + | - } power
 *     primary = number | name | name ( sum { , sum } ) | "sum" ( name , sum , sum , sum ) | ( sum ) | √ primary
 *
 * Only brackets and powers recurse, and both are limited. The first error ends the text, so all the loops run out. */
#include "common/formula/parser.h"

#include "common/formula/algebra.h"
#include "common/formula/named_functions.h"
#include "common/formula/unit_factors.h"

#include <math.h>

typedef rh_complex_node term;

/* What a rule gives after an error. */
static const term no_term = {.re = RH_ZERO, .im = RH_ZERO};

/* The index of a sum(...) that is being read. */
typedef struct running_index {
    rh_span name;
    double value;
    const struct running_index *outer;
} running_index;

typedef struct {
    rh_token_cursor cursor;
    rh_scope *scope;
    size_t wanted_before; /* the height of the scope's stack at the start */
    const running_index *index;
    size_t brackets, powers;  /* how deep each is nested */
    const char *exponent_end; /* of the last exponent after a ^ */
} formula_parser;

#define FAIL(parser, at, ...) (rh_cursor_fail(&(parser)->cursor, (at), __VA_ARGS__), no_term)

static term parse_sum(formula_parser *parser);
static term parse_power(formula_parser *parser);

static bool accept(formula_parser *parser, rh_token_kind kind)
{
    return rh_cursor_accept(&parser->cursor, kind);
}

static const char *next_start(const formula_parser *parser)
{
    return parser->cursor.next.text.start;
}

/* The value of the last token, a number or a superscript. */
static term last_number(formula_parser *parser)
{
    const rh_token *token = &parser->cursor.last;
    const term value = rh_complex_real(rh_graph_constant(parser->scope->graph, token->value));
    rh_trace_add(&parser->scope->trace, (rh_step){.kind = RH_STEP_NUMBER, .value = value, .text = token->text.start});
    return value;
}

/* `value` is that of `op` on the last terms that were read. */
static term traced(formula_parser *parser, rh_op op, term value)
{
    rh_trace_add(&parser->scope->trace, (rh_step){.kind = RH_STEP_OPERATION, .op = op, .value = value});
    return value;
}

static term apply(formula_parser *parser, rh_op op, term a)
{
    return traced(parser, op, rh_complex_unary(parser->scope->graph, op, a));
}

/* `value` is that of the text from `start` to the last token. */
static term if_finite(formula_parser *parser, const char *start, term value)
{
    double re = 0, im = 0;
    rh_graph_is_constant(parser->scope->graph, value.re, &re);
    rh_graph_is_constant(parser->scope->graph, value.im, &im);
    if (isfinite(re) && isfinite(im)) return value;
    const rh_span text = rh_cursor_read_since(&parser->cursor, start);
    return FAIL(parser, start, "'%.*s' is %s", RH_SHOW(text),
                isnan(re) || isnan(im) ? "not a real number (NaN)" : "infinite");
}

static term combine(formula_parser *parser, const char *start, rh_op op, term a, term b)
{
    if (op == RH_OP_DIV && b.re == RH_ZERO && b.im == RH_ZERO)
        return FAIL(parser, parser->cursor.last.text.start, "division by zero");
    return if_finite(parser, start, traced(parser, op, rh_complex_binary(parser->scope->graph, op, a, b)));
}

/* Counts one more level of nesting, which the caller takes off again. False after an error. */
static bool descend(rh_token_cursor *cursor, size_t *depth)
{
    if (++*depth > RH_MAX_NESTING)
        rh_cursor_fail(cursor, cursor->last.text.start, "the nesting here is deeper than the limit of %d",
                       RH_MAX_NESTING);
    return !cursor->failed;
}

static char closing_bracket(char open)
{
    return (char)(open == '(' ? ')' : open == '[' ? ']' : '}');
}

/* After `given` of the `count` arguments of `name`. */
static void close_brackets(formula_parser *parser, const char *open, rh_span name, size_t given, size_t count)
{
    static const char *const numbers[] = {"one argument", "two arguments", "three arguments", "four arguments"};
    rh_token_cursor *cursor = &parser->cursor;
    const rh_token_kind next = cursor->next.kind;
    const bool too_many = next == RH_TOKEN_COMMA && !rh_cursor_is_at_decimal_comma(cursor) && !rh_span_is_empty(name);
    const bool too_few = next == RH_TOKEN_CLOSE && given < count;
    if (next == RH_TOKEN_END)
        rh_cursor_fail(cursor, open, "this '%c' is never closed", *open);
    else if (too_many || too_few)
        rh_cursor_fail(cursor, name.start, "%.*s takes %s", RH_SHOW(name), numbers[count - 1]);
    else if (next != RH_TOKEN_CLOSE)
        rh_cursor_refuse_next(cursor);
    else if (*next_start(parser) != closing_bracket(*open))
        rh_cursor_fail(cursor, next_start(parser), "a '%c' must be closed by '%c'", *open, closing_bracket(*open));
    accept(parser, RH_TOKEN_CLOSE);
}

/* Reads `count` sums between brackets. `name` is the function that takes them, or is empty. */
static void parse_brackets(formula_parser *parser, rh_span name, size_t count, term *values)
{
    const char *open = next_start(parser);
    accept(parser, RH_TOKEN_OPEN);
    size_t given = 0;
    for (bool more = descend(&parser->cursor, &parser->brackets); more;
         more = given < count && accept(parser, RH_TOKEN_COMMA))
        values[given++] = parse_sum(parser);
    parser->brackets--;
    close_brackets(parser, open, name, given, count);
}

/* Whether the formula has used a define that is not compiled, so that it will be read again. */
static bool is_provisional(const formula_parser *parser)
{
    return parser->scope->wanted.count > parser->wanted_before;
}

static bool is_whole(const formula_parser *parser, term value, double *number)
{
    const double largest = 0x1p52;
    return value.im == RH_ZERO && rh_graph_is_constant(parser->scope->graph, value.re, number) &&
           *number == floor(*number) && fabs(*number) < largest;
}

/* What cannot be built in a provisional reading. */
static term stand_in(formula_parser *parser)
{
    return rh_complex_real(rh_graph_input(parser->scope->graph, UINT32_MAX));
}

static term traced_measure(formula_parser *parser, rh_unit_kind unit, rh_node_id node)
{
    const term value = rh_complex_real(node);
    rh_trace_add(&parser->scope->trace, (rh_step){.kind = RH_STEP_MEASURE, .unit = unit, .value = value});
    return value;
}

static term refuse_atom(formula_parser *parser, const char *at, double number)
{
    return FAIL(parser, at, "there is no atom %.15g: they count from 1 to %zu", number, parser->scope->atoms.count);
}

/* The name is the last token. The atoms' numbers have no dimension, and stay out of the trace. */
static term parse_measure(formula_parser *parser, const rh_measure *measure)
{
    rh_scope *scope = parser->scope;
    const rh_span name = parser->cursor.last.text;
    if (scope->atoms.count == 0) return FAIL(parser, name.start, "%s needs an [atoms] section", measure->name);
    if (measure->atom_count > 1 && !rh_has_nearest_images(&scope->atoms))
        return FAIL(parser, name.start,
                    "%s takes nearest images only in a cell whose periodic vectors are at right angles, and this "
                    "Lattice is skewed; use x1, y1, z1 and so on, which are never wrapped",
                    measure->name);
    term numbers[RH_MOST_ATOMS_IN_MEASURE] = {no_term, no_term, no_term, no_term};
    const bool was_tracing = scope->trace.is_on;
    scope->trace.is_on = false;
    parse_brackets(parser, name, measure->atom_count, numbers);
    scope->trace.is_on = was_tracing;
    if (is_provisional(parser)) return stand_in(parser);
    size_t which[RH_MOST_ATOMS_IN_MEASURE];
    for (size_t i = 0; i < measure->atom_count; i++) {
        double number;
        if (!is_whole(parser, numbers[i], &number))
            return FAIL(parser, name.start, "%s takes the numbers of atoms, which are whole constants", measure->name);
        if (number < 1 || number > (double)scope->atoms.count) return refuse_atom(parser, name.start, number);
        which[i] = (size_t)number - 1;
        for (size_t j = 0; j < i; j++)
            if (which[j] == which[i])
                return FAIL(parser, name.start, "%s needs different atoms, but has atom %zu twice", measure->name,
                            which[i] + 1);
    }
    return traced_measure(parser, measure->unit, measure->build(scope->graph, &scope->atoms, which));
}

/* Passes a term without building it, up to the bracket that closes its sum. */
static void skip_term(formula_parser *parser)
{
    for (size_t depth = 0;;) {
        const rh_token_kind kind = parser->cursor.next.kind;
        if (kind == RH_TOKEN_END || (kind == RH_TOKEN_CLOSE && depth == 0)) return;
        depth += kind == RH_TOKEN_OPEN;
        depth -= kind == RH_TOKEN_CLOSE;
        accept(parser, kind);
    }
}

/* Reads the next term once for each value of the index. The trace gets the first, which shows the dimension of all. */
static term add_terms(formula_parser *parser, running_index index, double last)
{
    rh_scope *scope = parser->scope;
    const rh_token_cursor start = parser->cursor;
    skip_term(parser);
    const double first = index.value, count = fmax(last - first + 1, 0);
    const double length = (double)(next_start(parser) - start.next.text.start) + 1;
    const double bytes = (double)scope->repeated_bytes + count * length;
    if (bytes > RH_MAX_REPEATED_BYTES)
        return FAIL(parser, index.name.start, "written out, the sums take at least %.3g MB, and the limit is %d MB",
                    bytes / (1 << 20), RH_MAX_REPEATED_BYTES >> 20);
    scope->repeated_bytes = (size_t)bytes;
    term total = no_term;
    bool was_tracing = scope->trace.is_on;
    parser->index = &index;
    for (size_t i = 0; i < (size_t)count && !parser->cursor.failed && !(i > 0 && is_provisional(parser)); i++) {
        parser->cursor = start;
        index.value = first + (double)i;
        total = rh_complex_binary(scope->graph, RH_OP_ADD, total, parse_sum(parser));
        if (i == 0) was_tracing = scope->trace.is_on;
        scope->trace.is_on = false;
    }
    parser->index = index.outer;
    scope->trace.is_on = was_tracing;
    if (count == 0) rh_trace_add(&scope->trace, (rh_step){.kind = RH_STEP_CONSTANT, .value = total});
    return traced(parser, RH_OP_ABS, total);
}

/* sum(index, first, last, term), whose name is the last token. */
static term parse_series(formula_parser *parser)
{
    rh_scope *scope = parser->scope;
    const rh_span name = parser->cursor.last.text;
    const char *open = next_start(parser);
    accept(parser, RH_TOKEN_OPEN);
    running_index index = {.name = parser->cursor.next.text, .outer = parser->index};
    term ends[2] = {no_term, no_term}, total = no_term;
    const bool was_tracing = scope->trace.is_on;
    scope->trace.is_on = false;
    bool is_good =
        descend(&parser->cursor, &parser->brackets) && accept(parser, RH_TOKEN_NAME) && accept(parser, RH_TOKEN_COMMA);
    for (size_t i = 0; i < 2 && is_good; i++) {
        ends[i] = parse_sum(parser);
        is_good = accept(parser, RH_TOKEN_COMMA);
    }
    scope->trace.is_on = was_tracing;
    double last = 0;
    if (is_good && is_whole(parser, ends[0], &index.value) && is_whole(parser, ends[1], &last))
        total = add_terms(parser, index, last);
    else if (is_good && is_provisional(parser))
        skip_term(parser);
    else
        rh_cursor_fail(
            &parser->cursor, name.start,
            "sum takes an index, its first and last value as whole constants, and a term, as in sum(n, 1, 3, 1/n)");
    parser->brackets--;
    close_brackets(parser, open, name, 4, 4);
    return is_provisional(parser) ? stand_in(parser) : if_finite(parser, name.start, total);
}

static term refuse_unknown(formula_parser *parser, rh_span name, bool is_called)
{
    const rh_shown_text word = rh_span_show(name);
    return FAIL(parser, name.start, "unknown %s '%s'; the nearest is '%s'", is_called ? "function" : "name", word.text,
                rh_scope_nearest(parser->scope, word.text, is_called));
}

/* The name is the last token. Without a function, it is that of `curve`. */
static term parse_call(formula_parser *parser, const rh_function *function, size_t curve)
{
    rh_graph *graph = parser->scope->graph;
    const rh_span name = parser->cursor.last.text;
    if (parser->cursor.next.kind != RH_TOKEN_OPEN)
        return FAIL(parser, name.start, "'%.*s' needs its argument in brackets, as in %.*s(x)", RH_SHOW(name),
                    RH_SHOW(name));
    term arguments[2] = {no_term, no_term};
    parse_brackets(parser, name, function ? rh_function_arity(function) : 1, arguments);
    const bool is_complex = arguments[0].im != RH_ZERO || arguments[1].im != RH_ZERO;
    if (is_complex && !(function && rh_function_takes_complex(function)))
        return FAIL(parser, name.start, "%.*s needs a real argument, and this one is complex", RH_SHOW(name));
    if (!function)
        return traced(parser, RH_OP_CURVE, rh_complex_real(rh_graph_curve(graph, RH_OP_CURVE, curve, arguments[0].re)));
    const term value = rh_function_call(function, graph, arguments);
    return if_finite(parser, name.start, traced(parser, rh_function_likeness(function), value));
}

/* Its name is the last token. */
static term use_symbol(formula_parser *parser, const rh_symbol *symbol)
{
    rh_scope *scope = parser->scope;
    const rh_span name = parser->cursor.last.text;
    const size_t index = (size_t)(symbol - scope->symbols.items);
    switch (symbol->kind) {
    case RH_SYMBOL_VALUE: break;
    case RH_SYMBOL_CURVE: return parse_call(parser, NULL, symbol->curve);
    case RH_SYMBOL_COMPILING:
        return FAIL(parser, name.start, "'%s' uses itself: its formula on line %zu leads to this use on line %zu",
                    symbol->name, symbol->line, rh_excerpt_part(parser->cursor.source, name).line);
    case RH_SYMBOL_WAITING: /* it stands in as an input of its own, so that the reading goes on to the next such name */
        if (!RH_APPEND(scope->pool, &scope->wanted, index)) scope->graph->failed = true;
        return rh_complex_real(rh_graph_input(scope->graph, UINT32_MAX - index));
    }
    if (symbol->formula.path)
        rh_trace_reuse(&scope->trace, symbol->step);
    else
        rh_trace_add(&scope->trace, (rh_step){.kind = RH_STEP_COORDINATE, .value = symbol->value});
    return symbol->value;
}

static const running_index *find_index(const formula_parser *parser, rh_span name)
{
    const running_index *index = parser->index;
    while (index && (rh_span_length(index->name) != rh_span_length(name) ||
                     memcmp(index->name.start, name.start, rh_span_length(name)) != 0))
        index = index->outer;
    return index;
}

static term use_index(formula_parser *parser, const running_index *index)
{
    const term value = rh_complex_real(rh_graph_constant(parser->scope->graph, index->value));
    rh_trace_add(&parser->scope->trace, (rh_step){.kind = RH_STEP_CONSTANT, .value = value});
    return value;
}

/* The name is the last token, and neither the user's nor a constant's or a plain function's. */
static term parse_other_name(formula_parser *parser, bool is_called)
{
    rh_scope *scope = parser->scope;
    const rh_span name = parser->cursor.last.text;
    const rh_measure *measure = is_called ? rh_measure_find(name) : NULL;
    size_t axis, number;
    if (measure && (scope->atoms.count > 0 || measure->atom_count > 1)) return parse_measure(parser, measure);
    if (is_called && rh_span_matches(name, "sum")) return parse_series(parser);
    if (scope->atoms.count == 0 || !rh_is_atom_coordinate(name, &axis, &number))
        return refuse_unknown(parser, name, is_called);
    if (number < 1 || number > scope->atoms.count) return refuse_atom(parser, name.start, (double)number);
    return traced_measure(parser, RH_UNIT_OF_LENGTH, rh_graph_input(scope->graph, RH_AXES * (number - 1) + axis));
}

static term parse_name(formula_parser *parser)
{
    const rh_span name = parser->cursor.next.text;
    const running_index *index = find_index(parser, name);
    if (index && accept(parser, RH_TOKEN_NAME)) return use_index(parser, index);
    const rh_symbol *symbol = rh_scope_find(parser->scope, name);
    const rh_function *function = symbol ? NULL : rh_function_find(name);
    term value;
    if (!symbol && !function && rh_take_named_constant(&parser->cursor, parser->scope, &value)) return value;
    accept(parser, RH_TOKEN_NAME);
    const bool is_called = parser->cursor.next.kind == RH_TOKEN_OPEN;
    /* A define cannot be called, so angle = angle(2, 1, 3) has only one reading. */
    const bool is_measure = is_called && parser->scope->atoms.count > 0 && rh_measure_find(name);
    if (symbol && (symbol->kind == RH_SYMBOL_CURVE || !is_measure)) return use_symbol(parser, symbol);
    const bool is_short = rh_span_length(name) <= 2; /* with no bracket, Re is a bond length that was never defined */
    if (function && (is_called || !is_short)) return parse_call(parser, function, 0);
    return parse_other_name(parser, is_called);
}

static term parse_primary(formula_parser *parser)
{
    const char *start = next_start(parser);
    term value = no_term;
    if (parser->cursor.next.kind == RH_TOKEN_NAME) return parse_name(parser);
    if (accept(parser, RH_TOKEN_NUMBER)) return if_finite(parser, start, last_number(parser));
    if (parser->cursor.next.kind == RH_TOKEN_OPEN) {
        parse_brackets(parser, (rh_span){start, start}, 1, &value);
        return value;
    }
    if (!accept(parser, RH_TOKEN_ROOT)) {
        rh_cursor_refuse_next(&parser->cursor);
        return no_term;
    }
    if (descend(&parser->cursor, &parser->powers)) value = parse_primary(parser);
    parser->powers--;
    return if_finite(parser, start, apply(parser, RH_OP_SQRT, value));
}

static term parse_signed_power(formula_parser *parser)
{
    bool negative = false;
    while (accept(parser, RH_TOKEN_PLUS) || accept(parser, RH_TOKEN_MINUS))
        negative ^= parser->cursor.last.kind == RH_TOKEN_MINUS;
    const term value = parse_power(parser);
    return negative ? apply(parser, RH_OP_NEG, value) : value;
}

static term parse_raise(formula_parser *parser, const char *start, term base)
{
    if (accept(parser, RH_TOKEN_SUPERSCRIPT)) return combine(parser, start, RH_OP_POW, base, last_number(parser));
    if (!accept(parser, RH_TOKEN_POWER)) return base;
    const term exponent = descend(&parser->cursor, &parser->powers) ? parse_signed_power(parser) : base;
    parser->powers--;
    parser->exponent_end = parser->cursor.last.text.end;
    return combine(parser, start, RH_OP_POW, base, exponent);
}

static term parse_power(formula_parser *parser)
{
    const char *start = next_start(parser);
    return parse_raise(parser, start, parse_primary(parser));
}

/* `dividend` is the text before a '/' that this factor follows, or is empty. */
static term parse_factor(formula_parser *parser, rh_span dividend)
{
    const char *start = next_start(parser);
    term value = parse_signed_power(parser), unit;
    const rh_span number = rh_cursor_read_since(&parser->cursor, start);
    while (!find_index(parser, parser->cursor.next.text) &&
           rh_take_unit_factor(&parser->cursor, parser->scope, parser->exponent_end, &unit)) {
        const rh_span name = parser->cursor.last.text;
        if (!rh_span_is_empty(dividend))
            return FAIL(parser, dividend.start, "ambiguous: write (%.*s/%.*s)*%.*s or %.*s/(%.*s %.*s)",
                        RH_SHOW(dividend), RH_SHOW(number), RH_SHOW(name), RH_SHOW(dividend), RH_SHOW(number),
                        RH_SHOW(name));
        rh_refuse_bare_exponent(&parser->cursor);
        value = combine(parser, start, RH_OP_MUL, value, parse_raise(parser, name.start, unit));
    }
    return value;
}

static term parse_product(formula_parser *parser)
{
    const char *start = next_start(parser);
    const rh_span no_dividend = {start, start};
    term value = parse_factor(parser, no_dividend);
    for (;;) {
        const rh_span so_far = rh_cursor_read_since(&parser->cursor, start);
        if (accept(parser, RH_TOKEN_TIMES))
            value = combine(parser, start, RH_OP_MUL, value, parse_factor(parser, no_dividend));
        else if (accept(parser, RH_TOKEN_DIVIDE))
            value = combine(parser, start, RH_OP_DIV, value, parse_factor(parser, so_far));
        else
            return value;
    }
}

static term parse_sum(formula_parser *parser)
{
    const char *start = next_start(parser);
    term value = parse_product(parser);
    while (accept(parser, RH_TOKEN_PLUS) || accept(parser, RH_TOKEN_MINUS)) {
        const rh_op op = parser->cursor.last.kind == RH_TOKEN_PLUS ? RH_OP_ADD : RH_OP_SUB;
        value = combine(parser, start, op, value, parse_product(parser));
    }
    return value;
}

rh_status rh_formula_compile(rh_scope *scope, const rh_excerpt *source, rh_complex_node *value, rh_error *error)
{
    formula_parser parser = {
        .cursor = rh_cursor_start(source, error), .scope = scope, .wanted_before = scope->wanted.count};
    *value = parse_sum(&parser);
    if (parser.cursor.next.kind != RH_TOKEN_END) rh_cursor_refuse_next(&parser.cursor);
    rh_trace_end_formula(&scope->trace, source);
    if (scope->graph->failed) return RH_OUT_OF_MEMORY(error);
    return parser.cursor.failed ? RH_BAD_INPUT : RH_OK;
}
