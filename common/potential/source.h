/* A potential that is no formula: points go in by the batch, and V and its gradient come out. Plug-ins and sockets are
 * such sources. Both solvers reach every source through this interface alone. */
#ifndef RH_COMMON_POTENTIAL_SOURCE_H
#define RH_COMMON_POTENTIAL_SOURCE_H

#include "common/case/case.h"

#include <math.h>

/* What a source may have to say of one call. It starts with RH_OK and no repeats. */
typedef struct {
    rh_status status; /* any other than RH_OK ends the run, with `error`; the source is then never called again */
    rh_error error;
    uint64_t extra_evaluations; /* that it made of its own accord, such as second tries */
} rh_source_outcome;

/* With W = 2 for a complex potential (the real part first) and 1 otherwise, the arrays are
 *
 *     points[count][dimension], values[count][levels][levels][W], gradients[count][dimension][levels][levels][W].
 *
 * The caller owns them, and has wrapped each point into its periods. */
typedef struct {
    size_t count;
    const double *points;
    double *values;
    double *gradients;          /* NULL if only V is wanted */
    rh_source_outcome *outcome; /* set for a source that an opener made; callers leave it NULL */
} rh_point_batch;

/* A number by which a potential is known again, and how far noise may move it. */
typedef struct {
    double value, noise;
} rh_source_mark;

typedef struct {
    const rh_source_mark *items;
    size_t count;
} rh_source_marks;

typedef struct {
    size_t row, column; /* row <= column */
} rh_matrix_place;

typedef struct rh_source_record rh_source_record; /* source_record.h */

struct rh_source {
    const char *name; /* starts a message about it: a plug-in's path */
    const char *noun; /* what that message calls it: "plug-in" */
    const rh_coordinate *coordinates;
    size_t dimension, levels;
    bool is_complex;
    uint64_t fingerprint; /* two sources with the same one, and with marks that agree, must give the same V */
    /* The elements that it gives, if it leaves the others to the case's formulas and sets them to 0. Else NULL. */
    const rh_matrix_place *places;
    size_t place_count;
    rh_source_record *record; /* set by rh_source_open. A source that is built on another copies it */
    /* NULL unless V comes from an outside code. Such a code is costly, may be noisy, and gives the gradient with each
     * V. The source tests it itself, and this waits until it has. The marks last as long as the source. */
    rh_status (*find_marks)(const rh_source *source, rh_source_marks *marks, rh_error *error);
    /* Threads may call it at once. A point at which there is no value gets NaN. */
    void (*evaluate)(const rh_source *source, const rh_point_batch *batch);
    /* Frees the source itself too. */
    void (*close)(const rh_source *source);
};

/* What an opener is told of the case. It lasts only for the call. */
typedef struct {
    const char *path;
    const rh_coordinate *coordinates;
    size_t dimension;
    const rh_atoms *atoms; /* NULL without [atoms] */
} rh_source_space;

/* For a source to keep. `pool` fails if memory runs out. */
static inline const rh_coordinate *rh_copy_coordinates(const rh_source_space *space, rh_pool *pool)
{
    rh_coordinate *copies = RH_NEW(pool, rh_coordinate, space->dimension);
    for (size_t j = 0; copies && j < space->dimension; j++) {
        copies[j] = space->coordinates[j];
        copies[j].name = rh_pool_printf(pool, "%s", space->coordinates[j].name);
    }
    return copies;
}

/* Makes a source for a case, once its coordinates are known. On success the caller owns *source; on failure that is
 * NULL. */
typedef struct {
    rh_status (*open)(const void *argument, const rh_source_space *space, const rh_source **source, rh_error *error);
    const void *argument;
    const char *flag;    /* how the user asked for it, for messages: "--plugin" */
    bool takes_formulas; /* the case may have a [potential] too, whose elements the source's replace */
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

/* Sets every value and slope of a batch. */
static inline void rh_source_fill(const rh_source *source, const rh_point_batch *batch, double value)
{
    for (size_t i = 0; i < batch->count * rh_source_matrix_size(source); i++)
        batch->values[i] = value;
    for (size_t i = 0; batch->gradients && i < batch->count * source->dimension * rh_source_matrix_size(source); i++)
        batch->gradients[i] = value;
}

static inline bool rh_marks_agree(rh_source_mark a, rh_source_mark b)
{
    return fabs(a.value - b.value) <= fmax(a.noise, b.noise);
}

/* Takes NULL too. */
static inline void rh_source_close(const rh_source *source)
{
    if (source) source->close(source);
}

#endif
