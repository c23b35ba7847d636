#include "common/base/context.h"

#include "common/base/status.h"

#include <omp.h>
#include <stdarg.h>
#include <stdio.h>
#include <time.h>

size_t rh_context_threads(const rh_context *context)
{
    return context->threads ? context->threads : (size_t)omp_get_max_threads();
}

bool rh_context_stopped(const rh_context *context)
{
    return context->stop && *context->stop;
}

void rh_context_progress(const rh_context *context, const char *stage, double fraction, double seconds_left)
{
    if (context->progress) context->progress(context->listener, stage, fraction, seconds_left);
}

__attribute__((format(printf, 3, 0))) static void tell(const rh_context *context, bool is_warning, const char *format,
                                                       va_list arguments)
{
    char message[RH_MESSAGE_SIZE];
    vsnprintf(message, sizeof message, format, arguments);
    if (context->note) context->note(context->listener, is_warning, message);
}

void rh_context_note(const rh_context *context, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    tell(context, false, format, arguments);
    va_end(arguments);
}

void rh_context_warn(const rh_context *context, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    tell(context, true, format, arguments);
    va_end(arguments);
}

double rh_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
