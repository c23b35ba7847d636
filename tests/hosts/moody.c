/* A plug-in for V = x^2 / 2 that is not thread-safe. It fails if small numbers are flushed to zero. If STALL in the
 * environment names a descriptor, its first caller writes a byte there and never returns. */
#include "include/ringhop.h"

#include <float.h>
#include <stdlib.h>
#include <unistd.h>

int rh_user_version(void)
{
    return RH_PLUGIN_VERSION;
}

int rh_user_start(rh_user_shape *shape)
{
    static int starts;
    const char *descriptor = getenv("STALL");
    if (descriptor && starts++ == 0 && write((int)strtol(descriptor, NULL, 10), "!", 1) == 1)
        for (;;)
            pause();
    shape->levels = 1;
    return 0;
}

int rh_user_potential(int count, const double *points, double *values, double *gradients)
{
    for (int k = 0; k < count; k++) {
        values[k] = points[k] * points[k] / 2;
        if (gradients) gradients[k] = points[k];
    }
    volatile double least = DBL_MIN;
    return least / 2 == 0;
}
