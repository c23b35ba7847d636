#include "pimd/kernel/source_call.h"

#include "common/potential/source.h"

#include <string.h>

void call_source(const workspace *w, vec *input, double *gradient)
{
    const size_t beads = w->beads, points = beads * LANES, elements = source_elements(w);
    for (size_t point = 0; point < points; point++)
        for (size_t j = 0; j < w->dimension; j++)
            w->points[point * w->dimension + j] = input[j * beads + point / LANES][point % LANES];
    rh_source_evaluate(w->plan->c->source, points, w->points, w->source_values, gradient);
    vec *values = input + w->dimension * beads;
    for (size_t point = 0; point < points; point++)
        for (size_t e = 0; e < elements; e++)
            values[e * beads + point / LANES][point % LANES] = w->source_values[point * elements + e];
}

void add_source_slopes(const workspace *w, const double *gradient, vec *slopes)
{
    const size_t beads = w->beads, elements = source_elements(w);
    for (size_t point = 0; point < beads * LANES; point++) {
        const size_t bead = point / LANES, lane = point % LANES;
        for (size_t j = 0; j < w->dimension; j++)
            for (size_t e = 0; e < elements; e++)
                slopes[j * beads + bead][lane] += slopes[(w->dimension + e) * beads + bead][lane] * *gradient++;
    }
}

void keep_source_gradient(const workspace *w, mask accepted, const double *from, double *to)
{
    const size_t size = w->dimension * source_elements(w);
    const vec is_accepted = ones(accepted);
    for (size_t point = 0; point < w->beads * LANES; point++)
        if (is_accepted[point % LANES] == 0) memcpy(to + point * size, from + point * size, size * sizeof(double));
}
