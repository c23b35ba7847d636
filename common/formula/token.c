#include "common/formula/token.h"

static rh_token_kind kind_of(uint32_t c)
{
    switch (c) {
    case 0: return RH_TOKEN_END;
    case '+': return RH_TOKEN_PLUS;
    case '*':
    case U'×':
    case U'·':
    case U'⋅':
    case U'∙':
    case U'•':
    case U'∗': return RH_TOKEN_TIMES;
    case '/':
    case U'÷':
    case U'∕':
    case U'⁄': return RH_TOKEN_DIVIDE;
    case '^': return RH_TOKEN_POWER;
    case U'√': return RH_TOKEN_ROOT;
    case '(':
    case '[':
    case '{': return RH_TOKEN_OPEN;
    case ')':
    case ']':
    case '}': return RH_TOKEN_CLOSE;
    case ',': return RH_TOKEN_COMMA;
    default: return RH_TOKEN_OTHER;
    }
}

static bool take_raised_digit(rh_span *rest, double *value)
{
    static const char *const digits[] = {"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
    for (int i = 0; i < 10; i++)
        if (rh_span_take(rest, digits[i])) {
            *value = 10 * *value + i;
            return true;
        }
    return false;
}

static bool take_superscript(rh_span *rest, double *value)
{
    rh_span after = *rest;
    const bool negative = !rh_span_take(&after, "⁺") && rh_span_take(&after, "⁻");
    const char *start = rest->start;
    while (take_raised_digit(&after, value))
        *rest = after;
    if (negative) *value = -*value;
    return rest->start > start;
}

static bool take_fraction(rh_span *rest, double *value)
{
    if (rh_span_take(rest, "½"))
        *value = 0.5;
    else if (rh_span_take(rest, "¼"))
        *value = 0.25;
    else
        return false;
    return true;
}

static rh_token_kind take_kind(rh_span *rest, double *value)
{
    if (rh_span_take_number(rest, '.', value)) return RH_TOKEN_NUMBER;
    if (!rh_span_is_empty(rh_span_take_name(rest))) return RH_TOKEN_NAME;
    if (rh_span_take_minus(rest)) return RH_TOKEN_MINUS;
    if (rh_span_take(rest, "**")) return RH_TOKEN_POWER;
    const bool is_ascii = rh_span_is_empty(*rest) || (unsigned char)*rest->start < 0x80;
    if (!is_ascii && take_superscript(rest, value)) return RH_TOKEN_SUPERSCRIPT;
    if (!is_ascii && take_fraction(rest, value)) return RH_TOKEN_NUMBER;
    return kind_of(rh_span_take_character(rest));
}

rh_token rh_token_take(rh_span *rest)
{
    rh_span_take_spaces(rest);
    rh_token token = {.text.start = rest->start};
    token.kind = take_kind(rest, &token.value);
    token.text.end = rest->start;
    return token;
}
