/* A plug-in for the tests, with two coordinates and a complex coupling:
 *
 *     V00 = OFFSET + x^2 + y^2,    V11 = V00 + x + 1,    V01 = (x + i y) / 2.
 *
 * FAULT in the environment plants one of the mistakes that users make. It is not thread-safe, and fails if two
 * threads are in it at once. */
#include "include/ringhop.h"

#include <complex.h>
#include <math.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

static atomic_int callers;

static bool has_fault(const char *name)
{
    const char *fault = getenv("FAULT");
    return fault && strcmp(fault, name) == 0;
}

int rh_user_version(void)
{
    return has_fault("version") ? RH_PLUGIN_VERSION + 1 : RH_PLUGIN_VERSION;
}

int rh_user_start(rh_user_shape *shape)
{
    *shape = (rh_user_shape){.dimension = 2, .levels = has_fault("levels") ? 0 : 2, .is_complex = 1};
    return has_fault("start") ? 7 : 0;
}

static void fill(double complex matrix[2][2], double first, double second, double complex coupling)
{
    matrix[0][0] = first;
    matrix[1][1] = second;
    matrix[0][1] = coupling;
    if (!has_fault("triangle")) matrix[1][0] = conj(coupling);
}

int rh_user_potential(int count, const double *points, double *values, double *gradients)
{
    bool failed = atomic_fetch_add(&callers, 1) > 0;
    if (has_fault("slow")) sched_yield();
    const double offset = has_fault("offset") ? 1e6 : 0;
    const double sign = has_fault("force") ? -1 : 1, slip = has_fault("slip") ? 1.002 : 1;
    double complex(*v)[2][2] = (double complex(*)[2][2])values;
    double complex(*dv)[2][2][2] = (double complex(*)[2][2][2])gradients;
    for (size_t k = 0; k < (size_t)count; k++) {
        const double x = points[2 * k], y = points[2 * k + 1], well = offset + x * x + y * y;
        const bool is_undefined = has_fault("always_nan") || (has_fault("nan") && x > 0.5);
        fill(v[k], well, is_undefined ? (double)NAN : well + x + 1, (x + (double complex)I * y) / 2);
        failed = failed || (has_fault("refusal") && x > 0.5);
        if (!dv) continue;
        fill(dv[k][0], sign * 2 * x, sign * (2 * x + 1), sign / 2);
        fill(dv[k][1], sign * 2 * y, sign * 2 * y, sign * slip * (double complex)I / 2);
    }
    atomic_fetch_sub(&callers, 1);
    return failed;
}
