/* A potential that the user compiled. */
#ifndef RH_COMMON_PLUGIN_H
#define RH_COMMON_PLUGIN_H

#include <stddef.h>

typedef struct rh_plugin rh_plugin;

/* V at `count` points, each already wrapped into its periods. Safe to call from several threads. With W = 2 for a
 * complex potential (real part first) and 1 otherwise, the arrays are
 *     points[count][dimension], values[count][levels][levels][W], gradients[count][dimension][levels][levels][W].
 * `gradients` may be NULL. A point at which the plug-in fails gets NaN. */
void rh_plugin_evaluate(const rh_plugin *plugin, size_t count, const double *points, double *values, double *gradients);

#endif
