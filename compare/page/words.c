/* Text and numbers as the reports print them. */
#include "compare/page/words.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { BROKEN = 0xFFFD };

uint32_t rh_words_decode(const char *text, size_t *length)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char *bytes = (const unsigned char *)text;
    *length = 1;
    if (bytes[0] < 0x80) return bytes[0];
    if (bytes[0] < 0xC0 || bytes[0] > 0xF4) return BROKEN;
    const size_t count = bytes[0] < 0xE0 ? 2 : bytes[0] < 0xF0 ? 3 : 4;
    uint32_t code = bytes[0] & (0x7FU >> count);
    for (size_t i = 1; i < count; i++) {
        if ((bytes[i] & 0xC0) != 0x80) return BROKEN;
        code = code << 6 | (bytes[i] & 0x3FU);
    }
    const bool is_surrogate = code >= 0xD800 && code <= 0xDFFF;
    if (code < least[count] || code > 0x10FFFF || is_surrogate || code == 0xFFFE || code == 0xFFFF) return BROKEN;
    *length = count;
    return code;
}

const char *rh_words_from(rh_pool *pool, const char *format, va_list arguments)
{
    char *raw = NULL;
    if (vasprintf(&raw, format, arguments) < 0) {
        pool->failed = true;
        return "";
    }
    size_t length = 0;
    for (char *at = raw; *at; at += length) {
        const uint32_t code = rh_words_decode(at, &length);
        if (code == BROKEN && length == 1) *at = '?';
        if (code < 0x20 || (code >= 0x7F && code < 0xA0)) memset(at, ' ', length);
    }
    const char *text = rh_pool_printf(pool, "%s", raw);
    free(raw);
    return text ? text : "";
}

const char *rh_words(rh_pool *pool, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *text = rh_words_from(pool, format, arguments);
    va_end(arguments);
    return text;
}

const char *rh_words_listed(rh_pool *pool, const char *list, const char *item, size_t index, size_t count)
{
    if (index == 0) return item;
    return rh_words(pool, "%s%s%s", list, index + 1 == count ? " and " : ", ", item);
}

const char *rh_words_scientific(rh_pool *pool, double value, int digits)
{
    if (isnan(value)) return "–";
    if (isinf(value)) return value > 0 ? "∞" : "-∞";
    if (value == 0) return "0";
    char text[40];
    snprintf(text, sizeof text, "%.*e", digits - 1, value);
    const int mantissa = (int)strcspn(text, "e");
    const long exponent = strtol(text + mantissa + 1, NULL, 10);
    return exponent ? rh_words(pool, "%.*se%ld", mantissa, text, exponent) : rh_words(pool, "%.*s", mantissa, text);
}

const char *rh_words_setting(rh_pool *pool, double value)
{
    if (!isfinite(value) || value == 0) return rh_words_scientific(pool, value, 1);
    const double inverse = 1 / value;
    if (inverse > 20 && inverse < 1e4 && fabs(inverse - round(inverse)) < 1e-9)
        return rh_words(pool, "1/%.0f", inverse);
    if (fabs(value) >= 1e-3 && fabs(value) < 1e4) return rh_words(pool, "%.6g", value);
    int digits = 1;
    while (digits < 6 && fabs(strtod(rh_words_scientific(pool, value, digits), NULL) / value - 1) > 1e-9)
        digits++;
    return rh_words_scientific(pool, value, digits);
}

const char *rh_words_measured(rh_pool *pool, double value, double ci95)
{
    if (!isfinite(value) || value == 0) return rh_words_scientific(pool, value, 1);
    const double size = floor(log10(fabs(value)));
    const double wanted = ci95 > 0 && isfinite(ci95) ? size - floor(log10(ci95)) + 2 : 7;
    const int digits = (int)fmin(fmax(wanted, 2), 13);
    if (size < -3 || size >= digits) return rh_words_scientific(pool, value, digits);
    return rh_words(pool, "%.*f", digits - 1 - (int)size, value);
}
