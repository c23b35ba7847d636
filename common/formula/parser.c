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
#include "common/formula/formula.h"

#include "common/formula/algebra.h"
#include "common/formula/functions.h"
#include "common/formula/token.h"
#include "common/text/units.h"

#include <math.h>
#include <stdio.h>

typedef rh_complex_node term;

typedef struct {
    rh_scope *scope;
    const rh_excerpt *source;
    rh_error *error;
    bool failed;
    rh_token last, next;
    size_t brackets, powers;  /* how deep each is nested */
    const char *exponent_end; /* of the last exponent after a ^ */
} parser;

static term parse_sum(parser *p);
static term parse_power(parser *p);

static rh_span unread(const parser *p)
{
    return (rh_span){p->next.text.start, p->source->text.end};
}

static void go_to(parser *p, const char *at)
{
    rh_span rest = {p->failed ? p->source->text.end : at, p->source->text.end};
    p->last = p->next;
    p->last.text.end = at;
    p->next = rh_token_take(&rest);
}

static bool accept(parser *p, rh_token_kind kind)
{
    if (p->next.kind != kind) return false;
    go_to(p, p->next.text.end);
    return true;
}

__attribute__((format(printf, 3, 4))) static term fail(parser *p, const char *at, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    if (!p->failed) rh_excerpt_vmessage(p->source, at, p->error, format, arguments);
    va_end(arguments);
    p->failed = true;
    go_to(p, p->source->text.end);
    return rh_complex_real(RH_ZERO);
}

static term constant(parser *p, double value)
{
    return rh_complex_real(rh_graph_constant(p->scope->graph, value));
}

/* `value` is that of the text from `start` to the last token. */
static term if_finite(parser *p, const char *start, term value)
{
    double re = 0, im = 0;
    rh_graph_is_constant(p->scope->graph, value.re, &re);
    rh_graph_is_constant(p->scope->graph, value.im, &im);
    if (isfinite(re) && isfinite(im)) return value;
    const rh_span text = {start, p->last.text.end};
    return fail(p, start, "'%.*s' is %s", RH_SHOW(text),
                isnan(re) || isnan(im) ? "not a real number (NaN)" : "infinite");
}

static term combine(parser *p, const char *start, rh_op op, term a, term b)
{
    if (op == RH_OP_DIV && b.re == RH_ZERO && b.im == RH_ZERO) return fail(p, p->last.text.start, "division by zero");
    return if_finite(p, start, rh_complex_binary(p->scope->graph, op, a, b));
}

static bool descend(parser *p, size_t *depth)
{
    if (++*depth > RH_MAX_NESTING)
        fail(p, p->last.text.start, "the nesting here is deeper than the limit of %d", RH_MAX_NESTING);
    return !p->failed;
}

/* The next token is a comma. */
static bool is_at_decimal_comma(const parser *p)
{
    const char *after = p->next.text.end;
    return p->last.kind == RH_TOKEN_NUMBER && after < p->source->text.end && rh_is_digit(*after);
}

static term refuse_next(parser *p)
{
    const rh_span last = p->last.text, next = p->next.text;
    switch (p->next.kind) {
    case RH_TOKEN_END:
        if (rh_span_is_empty(last)) return fail(p, next.start, "the formula is missing");
        return fail(p, last.start, "the formula ends after '%.*s'", RH_SHOW(last));
    case RH_TOKEN_COMMA:
        if (is_at_decimal_comma(p))
            return fail(p, next.start, "a decimal comma; write numbers with a decimal point, as in 0.5");
        break;
    case RH_TOKEN_NUMBER:
    case RH_TOKEN_NAME:
    case RH_TOKEN_OPEN:
    case RH_TOKEN_ROOT: return fail(p, next.start, "missing * between '%.*s' and '%.*s'", RH_SHOW(last), RH_SHOW(next));
    default: break;
    }
    const char *hint = "";
    if (rh_span_equals(next, "|")) hint = "; write abs(x)";
    if (rh_span_equals(next, "=")) hint = "; give each key its own line";
    if (rh_span_equals(next, "°")) hint = "; write an angle in deg, or a temperature in K";
    return fail(p, next.start, "unexpected '%.*s'%s", RH_SHOW(next), hint);
}

/* Reads `count` sums between brackets. `name` is the function that takes them, or is empty. */
static void parse_brackets(parser *p, rh_span name, size_t count, term *values)
{
    const char *open = p->next.text.start;
    const char close = (char)(*open == '(' ? ')' : *open + 2);
    accept(p, RH_TOKEN_OPEN);
    size_t given = 0;
    for (bool more = descend(p, &p->brackets); more; more = given < count && accept(p, RH_TOKEN_COMMA))
        values[given++] = parse_sum(p);
    p->brackets--;
    const bool too_many = p->next.kind == RH_TOKEN_COMMA && !is_at_decimal_comma(p) && !rh_span_is_empty(name);
    if (p->next.kind == RH_TOKEN_END)
        fail(p, open, "this '%c' is never closed", *open);
    else if (too_many || (p->next.kind == RH_TOKEN_CLOSE && given < count))
        fail(p, name.start, "%.*s takes %s", RH_SHOW(name), count == 1 ? "one argument" : "two arguments");
    else if (p->next.kind != RH_TOKEN_CLOSE)
        refuse_next(p);
    else if (*p->next.text.start != close)
        fail(p, p->next.text.start, "a '%c' must be closed by '%c'", *open, close);
    accept(p, RH_TOKEN_CLOSE);
}

static term refuse_unknown(parser *p, rh_span name, bool is_called)
{
    char word[96];
    snprintf(word, sizeof word, "%.*s", RH_SHOW(name));
    return fail(p, name.start, "unknown %s '%s'; the nearest is '%s'", is_called ? "function" : "name", word,
                rh_scope_nearest(p->scope, word, is_called));
}

/* The name is the last token. Without a function, it is that of `curve`. */
static term parse_call(parser *p, const rh_function *function, size_t curve)
{
    const rh_span name = p->last.text;
    if (p->next.kind != RH_TOKEN_OPEN)
        return fail(p, name.start, "'%.*s' needs its argument in brackets, as in %.*s(x)", RH_SHOW(name),
                    RH_SHOW(name));
    term arguments[2] = {{RH_ZERO, RH_ZERO}, {RH_ZERO, RH_ZERO}};
    parse_brackets(p, name, function ? rh_function_arity(function) : 1, arguments);
    if ((arguments[0].im != RH_ZERO || arguments[1].im != RH_ZERO) &&
        !(function && rh_function_takes_complex(function)))
        return fail(p, name.start, "%.*s needs a real argument, and this one is complex", RH_SHOW(name));
    if (!function) return rh_complex_real(rh_graph_curve(p->scope->graph, RH_OP_CURVE, curve, arguments[0].re));
    return if_finite(p, name.start, rh_function_call(function, p->scope->graph, arguments));
}

static term use_symbol(parser *p, const rh_symbol *symbol)
{
    rh_scope *scope = p->scope;
    const size_t index = (size_t)(symbol - scope->symbols.items);
    switch (symbol->kind) {
    case RH_SYMBOL_VALUE: break;
    case RH_SYMBOL_CURVE: return parse_call(p, NULL, symbol->curve);
    case RH_SYMBOL_COMPILING:
        return fail(p, p->last.text.start, "'%s' uses itself: its formula on line %zu leads to this use on line %zu",
                    symbol->name, symbol->line, rh_excerpt_part(p->source, p->last.text).line);
    case RH_SYMBOL_WAITING: /* it stands in as an input of its own, so that the reading goes on to the next such name */
        if (!RH_APPEND(scope->pool, &scope->wanted, index)) scope->graph->failed = true;
        return rh_complex_real(rh_graph_input(scope->graph, UINT32_MAX - index));
    }
    return symbol->value;
}

/* The next token is read as a unit, but the user may have meant their own `symbol`. */
static void warn_of_lookalike(parser *p, rh_symbol *symbol, const char *reason)
{
    if (!symbol || symbol->was_taken_for_unit || !p->scope->context) return;
    symbol->was_taken_for_unit = true;
    rh_excerpt_warn(p->source, p->next.text.start, p->scope->context,
                    "%s '%.*s' is the unit, and not the '%s' of line %zu", reason, RH_SHOW(p->next.text), symbol->name,
                    symbol->line);
}

static term parse_name(parser *p)
{
    const rh_span name = p->next.text;
    const rh_symbol *symbol = rh_scope_find(p->scope, name);
    const rh_function *function = symbol ? NULL : rh_function_find(name);
    rh_span rest = unread(p);
    term value;
    if (!symbol && !function && rh_scope_take_constant(p->scope, &rest, &value)) {
        if (rh_span_equals(name, "K"))
            warn_of_lookalike(p, rh_scope_find(p->scope, rh_span_of("k")), "names keep their case, so");
        go_to(p, rest.start);
        return value;
    }
    accept(p, RH_TOKEN_NAME);
    if (symbol) return use_symbol(p, symbol);
    /* With no bracket, Re is a bond length that the user forgot to define. */
    if (function && (p->next.kind == RH_TOKEN_OPEN || rh_span_length(name) > 2)) return parse_call(p, function, 0);
    return refuse_unknown(p, name, p->next.kind == RH_TOKEN_OPEN);
}

static term parse_primary(parser *p)
{
    const char *start = p->next.text.start;
    term value = rh_complex_real(RH_ZERO);
    if (p->next.kind == RH_TOKEN_NAME) return parse_name(p);
    if (accept(p, RH_TOKEN_NUMBER)) return if_finite(p, start, constant(p, p->last.value));
    if (p->next.kind == RH_TOKEN_OPEN) {
        parse_brackets(p, (rh_span){start, start}, 1, &value);
        return value;
    }
    if (!accept(p, RH_TOKEN_ROOT)) return refuse_next(p);
    if (descend(p, &p->powers)) value = parse_primary(p);
    p->powers--;
    return if_finite(p, start, rh_complex_unary(p->scope->graph, RH_OP_SQRT, value));
}

static term parse_signed_power(parser *p)
{
    bool negative = false;
    while (accept(p, RH_TOKEN_PLUS) || accept(p, RH_TOKEN_MINUS))
        negative ^= p->last.kind == RH_TOKEN_MINUS;
    const term value = parse_power(p);
    return negative ? rh_complex_unary(p->scope->graph, RH_OP_NEG, value) : value;
}

static term parse_raise(parser *p, const char *start, term base)
{
    if (accept(p, RH_TOKEN_SUPERSCRIPT)) return combine(p, start, RH_OP_POW, base, constant(p, p->last.value));
    if (!accept(p, RH_TOKEN_POWER)) return base;
    const term exponent = descend(p, &p->powers) ? parse_signed_power(p) : base;
    p->powers--;
    p->exponent_end = p->last.text.end;
    return combine(p, start, RH_OP_POW, base, exponent);
}

static term parse_power(parser *p)
{
    const char *start = p->next.text.start;
    return parse_raise(p, start, parse_primary(p));
}

static void refuse_unknown_unit(parser *p)
{
    char word[96];
    snprintf(word, sizeof word, "%.*s", RH_SHOW(p->next.text));
    rh_spelling spelling = {.word = strcmp(word, "A") == 0 ? "ang" : word};
    rh_units_offer(&spelling);
    fail(p, p->next.text.start, "unknown unit '%s'; the nearest is '%s'", word, spelling.nearest);
}

/* 0.5i and 2π look like one number, but in e^0.5i the power binds first. One such warning does for a case. */
static void warn_of_split_exponent(parser *p)
{
    rh_scope *scope = p->scope;
    if (p->next.text.start != p->exponent_end || p->last.kind != RH_TOKEN_NUMBER) return;
    if (scope->has_split_exponent || !scope->context) return;
    scope->has_split_exponent = true;
    rh_excerpt_warn(p->source, p->next.text.start, scope->context,
                    "'%.*s' multiplies the whole power; if it belongs to the exponent, put that in brackets",
                    RH_SHOW(p->next.text));
}

/* A unit that follows its number with no sign between. The same goes for pi and i, as in 2π and 0.5i. */
static bool take_unit(parser *p, term *unit)
{
    if (p->next.kind != RH_TOKEN_NAME && p->next.kind != RH_TOKEN_NUMBER && p->next.kind != RH_TOKEN_OTHER)
        return false;
    const bool after_number = p->last.kind == RH_TOKEN_NUMBER;
    rh_symbol *symbol = rh_scope_find(p->scope, p->next.text);
    rh_span rest = unread(p);
    double size;
    if (after_number && rh_unit_take(&rest, &size)) {
        warn_of_lookalike(p, symbol, "right after a number, with no *,");
        *unit = constant(p, size);
    } else if (symbol || rh_span_equals(p->next.text, "e") || !rh_scope_take_constant(p->scope, &rest, unit)) {
        if (after_number && !symbol && p->next.kind == RH_TOKEN_NAME && !rh_function_find(p->next.text))
            refuse_unknown_unit(p);
        return false;
    } else {
        warn_of_split_exponent(p);
    }
    p->next.kind = RH_TOKEN_NAME;
    go_to(p, rest.start);
    return true;
}

/* By analogy with cm-1, people write 1.9 angstrom-1, which is not 1.9 angstrom minus 1. */
static void refuse_bare_exponent(parser *p)
{
    const rh_span unit = p->last.text;
    rh_span rest = {unit.end, p->source->text.end}, spelling = unit;
    double size;
    if (!rh_span_take_minus(&rest) || rh_span_is_empty(rest) || !rh_is_digit(*rest.start)) return;
    const rh_token number = rh_token_take(&rest);
    if (rh_span_length(number.text) > 1 || !rh_unit_take(&spelling, &size)) return;
    fail(p, unit.start, "ambiguous: write %.*s^-%.*s for a power, or put spaces round the minus", RH_SHOW(unit),
         RH_SHOW(number.text));
}

/* `dividend` is the text before a '/' that this factor follows, or is empty. */
static term parse_factor(parser *p, rh_span dividend)
{
    const char *start = p->next.text.start;
    term value = parse_signed_power(p), unit;
    const rh_span number = {start, p->last.text.end};
    while (take_unit(p, &unit)) {
        const rh_span name = p->last.text;
        if (!rh_span_is_empty(dividend))
            return fail(p, dividend.start, "ambiguous: write (%.*s/%.*s)*%.*s or %.*s/(%.*s %.*s)", RH_SHOW(dividend),
                        RH_SHOW(number), RH_SHOW(name), RH_SHOW(dividend), RH_SHOW(number), RH_SHOW(name));
        refuse_bare_exponent(p);
        value = combine(p, start, RH_OP_MUL, value, parse_raise(p, name.start, unit));
    }
    return value;
}

static term parse_product(parser *p)
{
    const char *start = p->next.text.start;
    term value = parse_factor(p, (rh_span){start, start});
    for (;;) {
        const rh_span so_far = {start, p->last.text.end};
        if (accept(p, RH_TOKEN_TIMES))
            value = combine(p, start, RH_OP_MUL, value, parse_factor(p, (rh_span){start, start}));
        else if (accept(p, RH_TOKEN_DIVIDE))
            value = combine(p, start, RH_OP_DIV, value, parse_factor(p, so_far));
        else
            return value;
    }
}

static term parse_sum(parser *p)
{
    const char *start = p->next.text.start;
    term value = parse_product(p);
    while (accept(p, RH_TOKEN_PLUS) || accept(p, RH_TOKEN_MINUS)) {
        const rh_op op = p->last.kind == RH_TOKEN_PLUS ? RH_OP_ADD : RH_OP_SUB;
        value = combine(p, start, op, value, parse_product(p));
    }
    return value;
}

rh_status rh_formula_compile(rh_scope *scope, const rh_excerpt *source, rh_complex_node *value, rh_error *error)
{
    parser p = {
        .scope = scope, .source = source, .error = error, .next.text = {source->text.start, source->text.start}};
    go_to(&p, source->text.start);
    *value = parse_sum(&p);
    if (p.next.kind != RH_TOKEN_END) refuse_next(&p);
    if (scope->graph->failed) return RH_OUT_OF_MEMORY(error);
    return p.failed ? RH_BAD_INPUT : RH_OK;
}
