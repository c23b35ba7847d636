#include "pimd/links/cubics.h"

#include "common/potential/interpreter.h"

#include <math.h>

/* Pieces. A coarse table stays in the processor's cache; a fine one is 8^4 times as accurate. */
enum { COARSE = 768, FINE = 8 * COARSE };
/* One piece in so many may miss. Beyond that a finer table is tried, and then none is worth having. */
enum { COARSE_PIECES_PER_MISS = 100, FINE_PIECES_PER_MISS = 4 };
static const double neighbourhoods = 10; /* in the range, for RH_FIT_TO_NEIGHBOURHOOD */

/* A piece is sampled at 0, 1/4, 1/2, 3/4 and 1. The middle, where the error peaks, is kept back for the check. */
enum { QUARTERS = 4 };

/* An action is good to 1e-9 per bead, and a weight to 1e-6 of itself even where it has fallen by 20 decades. */
static const double absolute_error = 1e-9, relative_error = 1e-6, neighbourhood_error = 1e-8;

typedef struct {
    const rh_cubics_request *request;
    rh_interpreter *interpreter;
    double *samples; /* [function][QUARTERS + 1] */
} fitter;

static void sample(const fitter *s, double x, size_t quarter)
{
    rh_interpreter_run(s->interpreter, &x);
    for (size_t f = 0; f < s->request->count; f++)
        s->samples[f * (QUARTERS + 1) + quarter] = rh_interpreter_output(s->interpreter, f);
}

static bool fit_cubic(const double y[QUARTERS + 1], rh_fit fit, double width, double c[RH_CUBIC])
{
    const double d1 = y[1] - y[0], d3 = y[3] - y[0], d4 = y[4] - y[0];
    c[0] = y[0];
    c[1] = 8 * d1 - 8 * d3 / 3 + d4;
    c[2] = (-56 * d1 + 40 * d3 - 16 * d4) / 3;
    c[3] = (32 * (d1 - d3) + 16 * d4) / 3;
    const double miss = fabs(c[1] / 2 + c[2] / 4 + c[3] / 8 - (y[2] - y[0]));
    if (fit == RH_FIT_ABSOLUTE) return miss <= absolute_error;
    if (fit == RH_FIT_TO_VALUE) return miss <= relative_error * fmin(fabs(y[0]), fabs(y[4]));
    /* The size of the function within `width` pieces, as its value and first two derivatives foretell it. */
    return miss <= neighbourhood_error * (fabs(c[0]) + width * fabs(c[1]) + width * width * fabs(c[2]));
}

/* Returns the number of pieces that miss. */
static size_t fill(const fitter *s, const rh_cubics *table, double *rows)
{
    const rh_cubics_request *request = s->request;
    const size_t row = table->functions * RH_CUBIC;
    size_t misses = 0;
    sample(s, request->lower, QUARTERS);
    for (size_t piece = 1; piece + 1 < table->pieces; piece++) {
        for (size_t f = 0; f < request->count; f++)
            s->samples[f * (QUARTERS + 1)] = s->samples[f * (QUARTERS + 1) + QUARTERS];
        for (size_t quarter = 1; quarter <= QUARTERS; quarter++)
            sample(s, table->origin + ((double)piece + (double)quarter / QUARTERS) / table->density, quarter);
        bool holds = true;
        for (size_t f = 0; f < request->count; f++)
            holds &= fit_cubic(&s->samples[f * (QUARTERS + 1)], f ? request->other_fit : request->first_fit,
                               (double)table->pieces / neighbourhoods, &rows[piece * row + RH_CUBIC * f]);
        if (!holds) rows[piece * row] = (double)NAN;
        misses += !holds;
    }
    rows[0] = rows[(table->pieces - 1) * row] = (double)NAN;
    return misses;
}

static rh_cubics refine(const fitter *s, rh_pool *pool)
{
    const rh_cubics_request *request = s->request;
    for (size_t pieces = COARSE;; pieces = FINE) {
        const double density = (double)pieces / (request->upper - request->lower);
        rh_cubics table = {.pieces = pieces + 2,
                           .functions = request->count,
                           .origin = request->lower - 1 / density,
                           .density = density};
        double *rows = RH_NEW(pool, double, (pieces + 2) * request->count * RH_CUBIC);
        if (!rows) return table;
        const size_t misses = fill(s, &table, rows);
        if (misses <= pieces / (pieces == FINE ? FINE_PIECES_PER_MISS : COARSE_PIECES_PER_MISS)) table.rows = rows;
        if (table.rows || pieces == FINE) return table;
    }
}

rh_cubics rh_cubics_fit(const rh_cubics_request *request, rh_pool *pool)
{
    rh_pool scratch = {0};
    const fitter s = {.request = request,
                      .interpreter = rh_interpreter_new(request->graph, request->curves, request->functions,
                                                        request->count, &scratch),
                      .samples = RH_NEW(&scratch, double, (QUARTERS + 1) * request->count)};
    if (!s.interpreter || !s.samples) pool->failed = true;
    const rh_cubics table = pool->failed ? (rh_cubics){0} : refine(&s, pool);
    rh_pool_free(&scratch);
    return table;
}
