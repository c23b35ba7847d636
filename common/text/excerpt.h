/* A piece of input that knows where it stands, so that a message can point at any character in it. */
#ifndef RH_COMMON_TEXT_EXCERPT_H
#define RH_COMMON_TEXT_EXCERPT_H

#include "common/base/context.h"
#include "common/base/status.h"
#include "common/text/span.h"

#include <stdarg.h>

typedef struct {
    rh_span text;
    const char *path;
    size_t line, column; /* of the text's start, from 1. With a line of 0, `path` alone starts a message */
} rh_excerpt;

/* The part of `source` that `text` spans. */
rh_excerpt rh_excerpt_part(const rh_excerpt *source, rh_span text);

/* "path:line:column" of its start, to begin a later message with. It lives in `pool`. NULL if memory runs out. */
const char *rh_excerpt_place(const rh_excerpt *source, rh_pool *pool);

/* Records "path:line:column: message" for the character at `at`. */
void rh_excerpt_message(const rh_excerpt *source, const char *at, rh_error *error, const char *format, ...)
    __attribute__((format(printf, 4, 5)));
void rh_excerpt_vmessage(const rh_excerpt *source, const char *at, rh_error *error, const char *format,
                         va_list arguments) __attribute__((format(printf, 4, 0)));

/* The same as a warning. */
void rh_excerpt_warn(const rh_excerpt *source, const char *at, const rh_context *context, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

/* Points at the start of `source`, and gives RH_BAD_INPUT. */
#define RH_REFUSE(source, error, ...)                                                                                  \
    (rh_excerpt_message((source), (source)->text.start, (error), __VA_ARGS__), RH_BAD_INPUT)
#define RH_WARN(source, context, ...) rh_excerpt_warn((source), (source)->text.start, (context), __VA_ARGS__)

#endif
