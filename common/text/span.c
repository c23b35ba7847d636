#include "common/text/span.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* An exponent this large overflows or underflows with any digits that a file can hold, so the rest of it is not read.
 */
enum { HUGE_EXPONENT = 100000000 };

static bool continues_character(char c)
{
    return ((unsigned char)c & 0xc0) == 0x80;
}

rh_span rh_span_of(const char *text)
{
    return (rh_span){text, text + strlen(text)};
}

rh_span rh_span_trim(rh_span span)
{
    rh_span_take_spaces(&span);
    while (span.end > span.start && rh_is_space(span.end[-1]))
        span.end--;
    return span;
}

rh_span rh_span_unquote(rh_span span)
{
    static const char *const pairs[][2] = {{"\"", "\""}, {"'", "'"}, {"“", "”"}, {"‘", "’"}, {"„", "“"}, {"”", "”"}};
    span = rh_span_trim(span);
    for (size_t i = 0; i < sizeof pairs / sizeof *pairs; i++) {
        rh_span inner = span;
        const size_t length = strlen(pairs[i][1]);
        if (rh_span_take(&inner, pairs[i][0]) && rh_span_length(inner) >= length &&
            memcmp(inner.end - length, pairs[i][1], length) == 0)
            return rh_span_trim((rh_span){inner.start, inner.end - length});
    }
    return span;
}

char *rh_span_copy(rh_span span, rh_pool *pool)
{
    char *copy = RH_NEW(pool, char, rh_span_length(span) + 1);
    if (copy && !rh_span_is_empty(span)) memcpy(copy, span.start, rh_span_length(span));
    return copy;
}

int rh_span_shown(rh_span span)
{
    if (rh_span_length(span) <= RH_LONGEST_SHOWN) return (int)rh_span_length(span);
    int length = RH_LONGEST_SHOWN;
    while (length > 0 && continues_character(span.start[length]))
        length--;
    return length;
}

rh_shown_text rh_span_show(rh_span span)
{
    rh_shown_text shown = {""};
    if (!rh_span_is_empty(span)) memcpy(shown.text, span.start, (size_t)rh_span_shown(span));
    return shown;
}

bool rh_span_equals(rh_span span, const char *text)
{
    const size_t length = rh_span_length(span);
    return strnlen(text, length + 1) == length && (length == 0 || memcmp(span.start, text, length) == 0);
}

bool rh_span_matches(rh_span span, const char *text)
{
    return rh_span_take(&span, text) && rh_span_is_empty(span);
}

const char *rh_span_find(rh_span span, char c)
{
    const char *found = rh_span_is_empty(span) ? NULL : memchr(span.start, c, rh_span_length(span));
    return found ? found : span.end;
}

size_t rh_span_width(rh_span span)
{
    size_t width = 0;
    for (const char *at = span.start; at < span.end; at++)
        width += !continues_character(*at);
    return width;
}

bool rh_span_take(rh_span *rest, const char *prefix)
{
    const char *at = rest->start;
    for (; *prefix; prefix++, at++)
        if (at == rest->end || rh_lower(*at) != rh_lower(*prefix)) return false;
    rest->start = at;
    return true;
}

static bool looks_like_minus(uint32_t c)
{
    const bool is_dash = c >= U'\u2010' && c <= U'\u2014';       /* from the hyphen to the em dash */
    const bool is_east_asian = c == U'\ufe63' || c == U'\uff0d'; /* small, and full-width */
    return c == '-' || c == U'−' || is_dash || is_east_asian;
}

bool rh_span_take_minus(rh_span *rest)
{
    rh_span after = *rest;
    if (!looks_like_minus(rh_span_take_character(&after))) return false;
    *rest = after;
    return true;
}

void rh_span_take_spaces(rh_span *rest)
{
    while (rest->start < rest->end && rh_is_space(*rest->start))
        rest->start++;
}

rh_span rh_span_take_line(rh_span *rest)
{
    const rh_span line = {rest->start, rh_span_find(*rest, '\n')};
    rest->start = line.end < rest->end ? line.end + 1 : line.end;
    return line;
}

uint32_t rh_span_take_character(rh_span *rest)
{
    if (rh_span_is_empty(*rest)) return 0;
    uint32_t c = (unsigned char)*rest->start++;
    if (c < 0xc0) return c;
    unsigned more = 1U + (c >= 0xe0) + (c >= 0xf0);
    for (c &= 0x3fU >> more; more > 0 && rest->start < rest->end && continues_character(*rest->start); more--)
        c = c << 6 | ((unsigned char)*rest->start++ & 0x3fU);
    return c;
}

static bool is_name_character(uint32_t c)
{
    if (c < 0x80) return rh_is_letter((char)c) || rh_is_digit((char)c) || c == '_';
    if (c < 0xc0 || c == 0xd7 || c == 0xf7) return c == 0xb5; /* of Latin-1's signs, only micro */
    if (c >= 0x2080 && c <= 0x209c) return true;              /* subscripts */
    if (c >= 0x2102 && c <= 0x214f) return true;              /* letters such as h-bar */
    const bool is_symbol = c >= 0x2000 && c <= 0x303f;        /* punctuation, operators, arrows, shapes */
    const bool is_variant_form = c >= 0xfe00 && c <= 0xffff;
    return !is_symbol && !is_variant_form;
}

rh_span rh_span_take_name(rh_span *rest)
{
    const char *start = rest->start;
    if (start < rest->end && !rh_is_digit(*start))
        for (rh_span after = *rest; is_name_character(rh_span_take_character(&after));)
            *rest = after;
    return (rh_span){start, rest->start};
}

static rh_span take_digits(rh_span *rest)
{
    const char *start = rest->start;
    while (rest->start < rest->end && rh_is_digit(*rest->start))
        rest->start++;
    return (rh_span){start, rest->start};
}

static long take_exponent(rh_span *rest)
{
    rh_span after = *rest;
    if (!rh_span_take(&after, "e") && !rh_span_take(&after, "d")) return 0;
    const bool negative = !rh_span_take(&after, "+") && rh_span_take_minus(&after);
    const rh_span digits = take_digits(&after);
    if (rh_span_is_empty(digits)) return 0;
    *rest = after;
    long exponent = 0;
    for (const char *at = digits.start; at < digits.end && exponent < HUGE_EXPONENT; at++)
        exponent = 10 * exponent + (*at - '0');
    return negative ? -exponent : exponent;
}

/* strtod gets the digits without their decimal mark, which is the one thing in it that the locale changes. */
static double convert(rh_span whole, rh_span fraction, long exponent)
{
    enum { MOST_DIGITS = 800 }; /* no more can affect a double */
    char text[MOST_DIGITS + 32] = "0";
    size_t length = 1;
    const rh_span parts[] = {whole, fraction};
    for (size_t i = 0; i < 2; i++)
        for (const char *at = parts[i].start; at < parts[i].end; at++) {
            if (length == MOST_DIGITS)
                exponent++;
            else if (length > 1 || *at != '0')
                text[length++] = *at;
        }
    snprintf(text + length, sizeof text - length, "e%ld", exponent - (long)rh_span_length(fraction));
    return strtod(text, NULL);
}

bool rh_span_take_number(rh_span *rest, char point, double *value)
{
    rh_span after = *rest;
    const rh_span whole = take_digits(&after);
    if (after.start < after.end && *after.start == point) after.start++;
    const rh_span fraction = take_digits(&after);
    if (rh_span_is_empty(fraction) && rh_span_is_empty(whole)) return false;
    const long exponent = take_exponent(&after);
    if (value) *value = convert(whole, fraction, exponent);
    *rest = after;
    return true;
}

size_t rh_span_take_count(rh_span *rest)
{
    const size_t huge = 1000000000;
    size_t count = 0;
    for (; !rh_span_is_empty(*rest) && rh_is_digit(*rest->start); rest->start++)
        if (count < huge) count = 10 * count + (size_t)(*rest->start - '0');
    return count;
}
