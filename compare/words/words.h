/* Text for labels and reports: printable UTF-8 on one line, which lives in the pool that it is given.
 * No call fails. If memory runs out the text is "", and pool->failed is set. */
#ifndef RH_COMPARE_WORDS_WORDS_H
#define RH_COMPARE_WORDS_WORDS_H

#include "common/base/pool.h"

#include <stdarg.h>
#include <stdint.h>

/* Like printf, but control characters become spaces and broken UTF-8 becomes '?', so that a name or a path cannot
 * break a line or an XML file. */
const char *rh_words(rh_pool *pool, const char *format, ...) __attribute__((format(printf, 2, 3)));
const char *rh_words_from(rh_pool *pool, const char *format, va_list arguments) __attribute__((format(printf, 2, 0)));

/* "a", "a and b", "a, b and c": `list` with item number `index` of `count` added. The first item is not copied. */
const char *rh_words_listed(rh_pool *pool, const char *list, const char *item, size_t index, size_t count);

/* The character at `text`, and in `length` its bytes. U+FFFD, of one byte, where the UTF-8 is broken. */
uint32_t rh_words_decode(const char *text, size_t *length);

#endif
