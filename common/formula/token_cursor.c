#include "common/formula/token_cursor.h"

rh_token_cursor rh_cursor_start(const rh_excerpt *source, rh_error *error)
{
    const char *start = source->text.start;
    rh_token_cursor cursor = {.source = source, .error = error, .next.text = {start, start}};
    rh_cursor_pass(&cursor, start);
    return cursor;
}

rh_span rh_cursor_unread(const rh_token_cursor *cursor)
{
    return (rh_span){cursor->next.text.start, cursor->source->text.end};
}

rh_span rh_cursor_read_since(const rh_token_cursor *cursor, const char *start)
{
    return (rh_span){start, cursor->last.text.end};
}

void rh_cursor_pass(rh_token_cursor *cursor, const char *end)
{
    rh_span rest = {cursor->failed ? cursor->source->text.end : end, cursor->source->text.end};
    cursor->last = cursor->next;
    cursor->last.text.end = end;
    cursor->next = rh_token_take(&rest);
}

bool rh_cursor_accept(rh_token_cursor *cursor, rh_token_kind kind)
{
    if (cursor->next.kind != kind) return false;
    rh_cursor_pass(cursor, cursor->next.text.end);
    return true;
}

bool rh_cursor_is_at_decimal_comma(const rh_token_cursor *cursor)
{
    if (cursor->last.kind != RH_TOKEN_NUMBER || cursor->next.kind != RH_TOKEN_COMMA) return false;
    const char *after = cursor->next.text.end;
    return after < cursor->source->text.end && rh_is_digit(*after);
}

void rh_cursor_fail(rh_token_cursor *cursor, const char *at, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    if (!cursor->failed) rh_excerpt_vmessage(cursor->source, at, cursor->error, format, arguments);
    va_end(arguments);
    cursor->failed = true;
    rh_cursor_pass(cursor, cursor->source->text.end);
}

static bool starts_operand(rh_token_kind kind)
{
    return kind == RH_TOKEN_NUMBER || kind == RH_TOKEN_NAME || kind == RH_TOKEN_OPEN || kind == RH_TOKEN_ROOT;
}

static const char *hint_for(rh_span sign)
{
    if (rh_span_equals(sign, "|")) return "; write abs(x)";
    if (rh_span_equals(sign, "=")) return "; give each key its own line";
    if (rh_span_equals(sign, "°")) return "; write an angle in deg, or a temperature in K";
    return "";
}

void rh_cursor_refuse_next(rh_token_cursor *cursor)
{
    const rh_span last = cursor->last.text, next = cursor->next.text;
    if (cursor->next.kind == RH_TOKEN_END && rh_span_is_empty(last))
        rh_cursor_fail(cursor, next.start, "the formula is missing");
    else if (cursor->next.kind == RH_TOKEN_END)
        rh_cursor_fail(cursor, last.start, "the formula ends after '%.*s'", RH_SHOW(last));
    else if (rh_cursor_is_at_decimal_comma(cursor))
        rh_cursor_fail(cursor, next.start, "a decimal comma; write numbers with a decimal point, as in 0.5");
    else if (starts_operand(cursor->next.kind))
        rh_cursor_fail(cursor, next.start, "missing * between '%.*s' and '%.*s'", RH_SHOW(last), RH_SHOW(next));
    else
        rh_cursor_fail(cursor, next.start, "unexpected '%.*s'%s", RH_SHOW(next), hint_for(next));
}
