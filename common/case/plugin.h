/* A potential that the user compiled. */
#ifndef RH_COMMON_PLUGIN_H
#define RH_COMMON_PLUGIN_H

#include "common/case/case.h"

typedef struct {
    const char *path;
    const rh_coordinate *coordinates;
    size_t dimension, levels;
    size_t matrix_size; /* the doubles in one matrix */
    bool is_complex, is_thread_safe;
    uint64_t fingerprint; /* of the file's bytes */
} rh_plugin_info;

/* Loads the shared object at `path` (a bare name means the working directory) for a case with these coordinates, which
 * are copied. It checks that V is Hermitian, and its gradient against finite differences. *plugin is NULL on failure.
 */
rh_status rh_plugin_open(rh_plugin **plugin, const char *path, const rh_coordinate *coordinates, size_t dimension,
                         rh_error *error);
/* Takes NULL too. */
void rh_plugin_close(const rh_plugin *plugin);
rh_plugin_info rh_plugin_describe(const rh_plugin *plugin);

/* If V or its gradient is not finite at `point` (wrapped), gives RH_BAD_INPUT and names the plug-in, the element and
 * the point. Otherwise RH_OK. */
rh_status rh_plugin_explain(const rh_plugin *plugin, const double *point, rh_error *error);

/* V at `count` points, each already wrapped into its periods. Safe to call from several threads. With W = 2 for a
 * complex potential (real part first) and 1 otherwise, the arrays are
 *     points[count][dimension], values[count][levels][levels][W], gradients[count][dimension][levels][levels][W].
 * `gradients` may be NULL. A point at which the plug-in fails gets NaN. */
void rh_plugin_evaluate(const rh_plugin *plugin, size_t count, const double *points, double *values, double *gradients);

#endif
