/* Text for reports. All of it lives in a pool, and all of it is printable UTF-8 on one line. */
#ifndef RH_COMPARE_PAGE_WORDS_H
#define RH_COMPARE_PAGE_WORDS_H

#include "common/base/pool.h"

#include <stdarg.h>
#include <stdint.h>

/* Like printf, but control characters become spaces and broken UTF-8 becomes '?', so that a name or a path cannot
 * break a line or an XML file. If memory runs out they give "", and the pool remembers. */
const char *rh_words(rh_pool *pool, const char *format, ...) __attribute__((format(printf, 2, 3)));
const char *rh_words_from(rh_pool *pool, const char *format, va_list arguments) __attribute__((format(printf, 2, 0)));

/* "a", "a and b", "a, b and c": `list` with item number `index` of `count` added. */
const char *rh_words_listed(rh_pool *pool, const char *list, const char *item, size_t index, size_t count);

/* Numbers. NaN gives a dash. */
const char *rh_words_scientific(rh_pool *pool, double value, int digits); /* 5.80e-4 */
const char *rh_words_setting(rh_pool *pool, double value);                /* 0.5, 1/400, 1e7, ∞ */
const char *rh_words_measured(rh_pool *pool, double value, double ci95);  /* to two digits of its interval */

/* The character at `text`, and in `length` its bytes. U+FFFD, of one byte, where the UTF-8 is broken. */
uint32_t rh_words_decode(const char *text, size_t *length);

#endif
