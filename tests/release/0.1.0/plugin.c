/* A plug-in in C: the first potential of Lu & Zhou (2017), as in cases/paper-1.ini.
 *
 *     cc -O2 -shared -fPIC $(pkg-config --cflags ringhop) plugin.c -o plugin.so -lm
 *     ringhop-compare check plugin.ini --plugin plugin.so
 */
#include <math.h>
#include <ringhop.h>

int rh_user_version(void)
{
    return RH_PLUGIN_VERSION;
}

int rh_user_start(rh_user_shape *shape)
{
    shape->dimension = 1;
    shape->levels = 2;
    shape->is_thread_safe = 1; /* it keeps nothing between calls */
    return 0;
}

int rh_user_potential(int count, const double *points, double *values, double *gradients)
{
    double(*v)[2][2] = (double(*)[2][2])values;
    double(*dv)[2][2] = (double(*)[2][2])gradients;
    for (int k = 0; k < count; k++) {
        const double x = points[k], coupling = exp(-x * x);
        v[k][0][0] = 4 * (1 - cos(x));
        v[k][1][1] = 8 * (1 - cos(x));
        v[k][0][1] = v[k][1][0] = coupling;
        if (!dv) continue;
        dv[k][0][0] = 4 * sin(x);
        dv[k][1][1] = 8 * sin(x);
        dv[k][0][1] = dv[k][1][0] = -2 * x * coupling;
    }
    return 0;
}
