/* Recursive descent, which builds the graph as it goes:
 *
 *     sum     = product { (+ | -) product }
 *     product = factor { (* | /) factor }
 *     factor  = { + | - } power { unit [ raise ] }
 *     power   = primary [ raise ]
 *     raise   = superscript | ^ { + | - } power
 *     primary = number | name | name ( sum { , sum } ) | ( sum ) | √ primary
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

typedef struct {
    rh_token_cursor cursor;
    rh_scope *scope;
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

/* Reads `count` sums between brackets. `name` is the function that takes them, or is empty. */
static void parse_brackets(formula_parser *parser, rh_span name, size_t count, term *values)
{
    rh_token_cursor *cursor = &parser->cursor;
    const char *open = next_start(parser);
    accept(parser, RH_TOKEN_OPEN);
    size_t given = 0;
    for (bool more = descend(cursor, &parser->brackets); more; more = given < count && accept(parser, RH_TOKEN_COMMA))
        values[given++] = parse_sum(parser);
    parser->brackets--;

    const rh_token_kind next = cursor->next.kind;
    const bool too_many = next == RH_TOKEN_COMMA && !rh_cursor_is_at_decimal_comma(cursor) && !rh_span_is_empty(name);
    const bool too_few = next == RH_TOKEN_CLOSE && given < count;
    if (next == RH_TOKEN_END)
        rh_cursor_fail(cursor, open, "this '%c' is never closed", *open);
    else if (too_many || too_few)
        rh_cursor_fail(cursor, name.start, "%.*s takes %s", RH_SHOW(name),
                       count == 1 ? "one argument" : "two arguments");
    else if (next != RH_TOKEN_CLOSE)
        rh_cursor_refuse_next(cursor);
    else if (*next_start(parser) != closing_bracket(*open))
        rh_cursor_fail(cursor, next_start(parser), "a '%c' must be closed by '%c'", *open, closing_bracket(*open));
    accept(parser, RH_TOKEN_CLOSE);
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

static term parse_name(formula_parser *parser)
{
    const rh_span name = parser->cursor.next.text;
    const rh_symbol *symbol = rh_scope_find(parser->scope, name);
    const rh_function *function = symbol ? NULL : rh_function_find(name);
    term value;
    if (!symbol && !function && rh_take_named_constant(&parser->cursor, parser->scope, &value)) return value;
    accept(parser, RH_TOKEN_NAME);
    if (symbol) return use_symbol(parser, symbol);
    const bool is_called = parser->cursor.next.kind == RH_TOKEN_OPEN;
    const bool is_short = rh_span_length(name) <= 2; /* with no bracket, Re is a bond length that was never defined */
    if (function && (is_called || !is_short)) return parse_call(parser, function, 0);
    return refuse_unknown(parser, name, is_called);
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
    while (rh_take_unit_factor(&parser->cursor, parser->scope, parser->exponent_end, &unit)) {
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
    formula_parser parser = {.cursor = rh_cursor_start(source, error), .scope = scope};
    *value = parse_sum(&parser);
    if (parser.cursor.next.kind != RH_TOKEN_END) rh_cursor_refuse_next(&parser.cursor);
    rh_trace_end_formula(&scope->trace, source);
    if (scope->graph->failed) return RH_OUT_OF_MEMORY(error);
    return parser.cursor.failed ? RH_BAD_INPUT : RH_OK;
}
