/* A potential that is no formula: points go in by the batch, and V and its gradient come out. A plug-in is one such
 * source. Both solvers reach every source through this interface alone. */
#ifndef RH_COMMON_POTENTIAL_SOURCE_H
#define RH_COMMON_POTENTIAL_SOURCE_H

#include "common/case/case.h"

/* With W = 2 for a complex potential (the real part first) and 1 otherwise, the arrays are
 *
 *     points[count][dimension], values[count][levels][levels][W], gradients[count][dimension][levels][levels][W].
 *
 * The caller owns them, and has wrapped each point into its periods. */
typedef struct {
    size_t count;
    const double *points;
    double *values;
    double *gradients; /* NULL if only V is wanted */
} rh_point_batch;

struct rh_source {
    const char *name; /* starts a message about it: a plug-in's path */
    const char *noun; /* what that message calls it: "plug-in" */
    const rh_coordinate *coordinates;
    size_t dimension, levels;
    bool is_complex;
    uint64_t fingerprint; /* two sources with the same one must give the same V */
    /* Threads may call it at once. It does not fail: a point at which there is no value gets NaN. */
    void (*evaluate)(const rh_source *source, const rh_point_batch *batch);
    /* Frees the source itself too. */
    void (*close)(const rh_source *source);
};

/* Makes a source for a case, once its coordinates are known. They last only for the call. On success the caller owns
 * *source; on failure that is NULL. */
typedef struct {
    rh_status (*open)(const void *argument, const rh_coordinate *coordinates, size_t dimension,
                      const rh_source **source, rh_error *error);
    const void *argument;
    const char *flag; /* how the user asked for it, for messages: "--plugin" */
} rh_source_opener;

/* The doubles in one matrix. */
static inline size_t rh_source_matrix_size(const rh_source *source)
{
    return source->levels * source->levels * (source->is_complex ? 2 : 1);
}

static inline void rh_source_evaluate(const rh_source *source, size_t count, const double *points, double *values,
                                      double *gradients)
{
    source->evaluate(source,
                     &(rh_point_batch){.count = count, .points = points, .values = values, .gradients = gradients});
}

/* Takes NULL too. */
static inline void rh_source_close(const rh_source *source)
{
    if (source) source->close(source);
}

#endif
