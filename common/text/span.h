/* Pieces of UTF-8 text, and the numbers in them. A span does not own its text. Nothing depends on the locale. */
#ifndef RH_COMMON_TEXT_SPAN_H
#define RH_COMMON_TEXT_SPAN_H

#include "common/base/pool.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    const char *start, *end;
} rh_span;

/* The arguments of "%.*s". A long span is cut short, so that it leaves room for the rest of a message. */
#define RH_SHOW(span) rh_span_shown(span), (span).start

enum { RH_LONGEST_SHOWN = 80 /* bytes */ };
typedef struct {
    char text[RH_LONGEST_SHOWN + 1];
} rh_shown_text;

static inline bool rh_is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static inline bool rh_is_space(char c)
{
    return c == ' ' || c == '\t' || c == '\n';
}

static inline char rh_lower(char c)
{
    return (char)(c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c);
}

static inline bool rh_is_letter(char c)
{
    return rh_lower(c) >= 'a' && rh_lower(c) <= 'z';
}

static inline size_t rh_span_length(rh_span span)
{
    return (size_t)(span.end - span.start);
}

static inline bool rh_span_is_empty(rh_span span)
{
    return span.start == span.end;
}

rh_span rh_span_of(const char *text);
rh_span rh_span_trim(rh_span span);
/* Trimmed, and without the straight or curly quotes round it, if it has any. */
rh_span rh_span_unquote(rh_span span);
/* NULL if memory runs out. */
char *rh_span_copy(rh_span span, rh_pool *pool);
/* As much of the span as a message shows: its length in bytes, and a copy of it. */
int rh_span_shown(rh_span span);
rh_shown_text rh_span_show(rh_span span);

bool rh_span_equals(rh_span span, const char *text);
/* The same, but ignoring the case of ASCII letters. */
bool rh_span_matches(rh_span span, const char *text);
/* The first `c`, or the span's end. */
const char *rh_span_find(rh_span span, char c);
/* The number of characters, which is what a column number counts. */
size_t rh_span_width(rh_span span);

/* These take something off the front of `rest`, and leave it alone if that is not there. */
bool rh_span_take(rh_span *rest, const char *prefix); /* ignores case */
bool rh_span_take_minus(rh_span *rest);               /* a hyphen, or any dash that looks like a minus */
void rh_span_take_spaces(rh_span *rest);
rh_span rh_span_take_line(rh_span *rest);       /* takes the newline too, and gives the line without it */
uint32_t rh_span_take_character(rh_span *rest); /* 0 at the end */
/* A letter, _ or any character beyond ASCII that is no sign or symbol; then digits too. Empty if there is none. */
rh_span rh_span_take_name(rh_span *rest);
/* Digits. Gives 0 if there are none, and stops growing past a thousand million. */
size_t rh_span_take_count(rh_span *rest);
/* A number without a sign: 5, .5, 5., 1e-3, 2.5D-3. `point` is the decimal mark. With a NULL `value` it only skips. */
bool rh_span_take_number(rh_span *rest, char point, double *value);

#endif
