#include "compare/words/words.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { REPLACEMENT_CHARACTER = 0xFFFD };

/* Surrogates are no characters (RFC 3629), and XML 1.0 also forbids U+FFFE and U+FFFF. */
static bool is_character(uint32_t code)
{
    const bool is_surrogate = code >= 0xD800 && code <= 0xDFFF;
    return code <= 0x10FFFF && !is_surrogate && code != 0xFFFE && code != 0xFFFF;
}

static bool is_control(uint32_t code)
{
    return code < 0x20 || (code >= 0x7F && code < 0xA0);
}

uint32_t rh_words_decode(const char *text, size_t *length)
{
    static const uint32_t least_code[] = {[2] = 0x80, [3] = 0x800, [4] = 0x10000}; /* that needs so many bytes */
    const unsigned char *bytes = (const unsigned char *)text;
    *length = 1;
    if (bytes[0] < 0x80) return bytes[0];
    if (bytes[0] < 0xC0 || bytes[0] > 0xF4) return REPLACEMENT_CHARACTER;
    const size_t count = bytes[0] < 0xE0 ? 2 : bytes[0] < 0xF0 ? 3 : 4;
    uint32_t code = bytes[0] & (0x7FU >> count);
    for (size_t i = 1; i < count; i++) {
        if ((bytes[i] & 0xC0) != 0x80) return REPLACEMENT_CHARACTER;
        code = code << 6 | (bytes[i] & 0x3FU);
    }
    if (code < least_code[count] || !is_character(code)) return REPLACEMENT_CHARACTER;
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
        if (code == REPLACEMENT_CHARACTER && length == 1) *at = '?';
        if (is_control(code)) memset(at, ' ', length);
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
