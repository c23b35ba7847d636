#include "common/formula/unit_factors.h"

#include "common/formula/named_functions.h"
#include "common/text/units.h"

/* The next token is read as a unit, but the user may have meant their own `symbol`. */
static void warn_of_lookalike(const rh_token_cursor *cursor, const rh_scope *scope, rh_symbol *symbol,
                              const char *reason)
{
    if (!symbol || symbol->was_taken_for_unit || !scope->context) return;
    symbol->was_taken_for_unit = true;
    rh_excerpt_warn(cursor->source, cursor->next.text.start, scope->context,
                    "%s '%.*s' is the unit, and not the '%s' of line %zu", reason, RH_SHOW(cursor->next.text),
                    symbol->name, symbol->line);
}

/* 0.5i and 2π look like one number, but in e^0.5i the power binds first. One such warning does for a case. */
static void warn_of_split_exponent(const rh_token_cursor *cursor, rh_scope *scope)
{
    if (scope->has_split_exponent || !scope->context) return;
    scope->has_split_exponent = true;
    rh_excerpt_warn(cursor->source, cursor->next.text.start, scope->context,
                    "'%.*s' multiplies the whole power; if it belongs to the exponent, put that in brackets",
                    RH_SHOW(cursor->next.text));
}

static void refuse_unknown_unit(rh_token_cursor *cursor)
{
    const rh_shown_text word = rh_span_show(cursor->next.text);
    rh_spelling spelling = {.word = strcmp(word.text, "A") == 0 ? "ang" : word.text};
    rh_units_offer(&spelling);
    rh_cursor_fail(cursor, cursor->next.text.start, "unknown unit '%s'; the nearest is '%s'", word.text,
                   spelling.nearest);
}

bool rh_take_named_constant(rh_token_cursor *cursor, rh_scope *scope, rh_complex_node *value)
{
    rh_span rest = rh_cursor_unread(cursor);
    if (!rh_scope_take_constant(scope, &rest, value)) return false;
    if (rh_span_equals(cursor->next.text, "K"))
        warn_of_lookalike(cursor, scope, rh_scope_find(scope, rh_span_of("k")), "names keep their case, so");
    rh_cursor_pass(cursor, rest.start);
    return true;
}

bool rh_take_unit_factor(rh_token_cursor *cursor, rh_scope *scope, const char *exponent_end, rh_complex_node *value)
{
    const rh_token next = cursor->next; /* a number may start 1/cm, and another sign may be ° */
    if (next.kind != RH_TOKEN_NAME && next.kind != RH_TOKEN_NUMBER && next.kind != RH_TOKEN_OTHER) return false;
    const bool after_number = cursor->last.kind == RH_TOKEN_NUMBER;
    rh_symbol *symbol = rh_scope_find(scope, next.text);
    const bool may_be_constant = !symbol && !rh_span_equals(next.text, "e"); /* 2e is more likely half an exponent */
    rh_span rest = rh_cursor_unread(cursor);
    rh_unit unit;
    if (after_number && rh_unit_read(&rest, &unit)) {
        warn_of_lookalike(cursor, scope, symbol, "right after a number, with no *,");
        *value = rh_scope_use_unit(scope, unit);
    } else if (may_be_constant && rh_scope_take_constant(scope, &rest, value)) {
        if (after_number && next.text.start == exponent_end) warn_of_split_exponent(cursor, scope);
    } else {
        const bool is_unknown = !symbol && next.kind == RH_TOKEN_NAME && !rh_function_find(next.text);
        if (after_number && is_unknown) refuse_unknown_unit(cursor);
        return false;
    }
    cursor->next.kind = RH_TOKEN_NAME;
    rh_cursor_pass(cursor, rest.start);
    return true;
}

void rh_refuse_bare_exponent(rh_token_cursor *cursor)
{
    const rh_span unit = cursor->last.text;
    rh_span rest = {unit.end, cursor->source->text.end}, spelling = unit;
    double size;
    if (!rh_span_take_minus(&rest) || rh_span_is_empty(rest) || !rh_is_digit(*rest.start)) return;
    const rh_token number = rh_token_take(&rest);
    if (rh_span_length(number.text) > 1 || !rh_unit_take(&spelling, &size)) return;
    rh_cursor_fail(cursor, unit.start, "ambiguous: write %.*s^-%.*s for a power, or put spaces round the minus",
                   RH_SHOW(unit), RH_SHOW(number.text));
}
