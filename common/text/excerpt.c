#include "common/text/excerpt.h"

#include <stdio.h>

rh_excerpt rh_excerpt_part(const rh_excerpt *source, rh_span text)
{
    rh_excerpt part = {.text = text, .path = source->path, .line = source->line, .column = source->column};
    if (source->line == 0) return part;
    rh_span before = {source->text.start, text.start};
    for (; rh_span_find(before, '\n') < before.end; rh_span_take_line(&before)) {
        part.line++;
        part.column = 1;
    }
    part.column += rh_span_width(before);
    return part;
}

const char *rh_excerpt_place(const rh_excerpt *source, rh_pool *pool)
{
    return rh_pool_printf(pool, "%s:%zu:%zu", source->path, source->line, source->column);
}

void rh_excerpt_vmessage(const rh_excerpt *source, const char *at, rh_error *error, const char *format,
                         va_list arguments)
{
    char cause[RH_MESSAGE_SIZE];
    vsnprintf(cause, sizeof cause, format, arguments);
    const rh_excerpt place = rh_excerpt_part(source, (rh_span){at, at});
    if (place.line > 0)
        rh_error_set(error, "%s:%zu:%zu: %s", place.path, place.line, place.column, cause);
    else
        rh_error_set(error, "%s: %s", place.path, cause);
}

void rh_excerpt_message(const rh_excerpt *source, const char *at, rh_error *error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    rh_excerpt_vmessage(source, at, error, format, arguments);
    va_end(arguments);
}

void rh_excerpt_warn(const rh_excerpt *source, const char *at, const rh_context *context, const char *format, ...)
{
    rh_error warning;
    va_list arguments;
    va_start(arguments, format);
    rh_excerpt_vmessage(source, at, &warning, format, arguments);
    va_end(arguments);
    rh_context_warn(context, "%s", warning.message);
}
