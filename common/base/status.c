#include "common/base/status.h"

#include <stdarg.h>
#include <stdio.h>

void rh_error_set(rh_error *error, const char *format, ...)
{
    rh_error fresh; /* the arguments may quote the message that this one replaces */
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fresh.message, sizeof fresh.message, format, arguments);
    va_end(arguments);
    *error = fresh;
}
