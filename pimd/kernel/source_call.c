#include "pimd/kernel/source_call.h"

#include "common/potential/source.h"

#include <string.h>

static size_t point_of(const workspace *w, size_t bead, size_t lane)
{
    return bead * w->busy_lanes + (lane < w->busy_lanes ? lane : w->busy_lanes - 1);
}

void call_source(const workspace *w, vec *input, double *gradient)
{
    const size_t beads = w->beads, elements = source_elements(w);
    for (size_t bead = 0; bead < beads; bead++)
        for (size_t lane = 0; lane < w->busy_lanes; lane++)
            for (size_t j = 0; j < w->dimension; j++)
                w->points[point_of(w, bead, lane) * w->dimension + j] = input[j * beads + bead][lane];
    rh_source_evaluate(w->plan->c->source, beads * w->busy_lanes, w->points, w->source_values, gradient);
    vec *values = input + w->dimension * beads;
    for (size_t bead = 0; bead < beads; bead++)
        for (size_t lane = 0; lane < LANES; lane++)
            for (size_t e = 0; e < elements; e++)
                values[e * beads + bead][lane] = w->source_values[point_of(w, bead, lane) * elements + e];
}

void add_source_slopes(const workspace *w, const double *gradient, vec *slopes)
{
    const size_t beads = w->beads, elements = source_elements(w);
    for (size_t bead = 0; bead < beads; bead++) {
        for (size_t lane = 0; lane < LANES; lane++) {
            const double *next = gradient + point_of(w, bead, lane) * w->dimension * elements;
            for (size_t j = 0; j < w->dimension; j++)
                for (size_t e = 0; e < elements; e++)
                    slopes[j * beads + bead][lane] += slopes[(w->dimension + e) * beads + bead][lane] * *next++;
        }
    }
}

void keep_source_gradient(const workspace *w, mask accepted, const double *from, double *to)
{
    const size_t size = w->dimension * source_elements(w);
    const vec is_accepted = ones(accepted);
    for (size_t point = 0; point < w->beads * w->busy_lanes; point++)
        if (is_accepted[point % w->busy_lanes] == 0)
            memcpy(to + point * size, from + point * size, size * sizeof(double));
}
