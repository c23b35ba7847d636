#include "pimd/reduction/turned_source.h"

#include <stdlib.h>

typedef struct {
    rh_source source;
    const rh_source *inner;
    const rh_sparse *forms; /* each inner coordinate, in the outer ones */
} turned_source;

/* Of one point. */
static void turn_gradient(const turned_source *turned, const double *inner, double *outer)
{
    const size_t size = rh_source_matrix_size(turned->inner);
    for (size_t i = 0; i < turned->inner->dimension; i++)
        RH_EACH (entry, turned->forms[i])
            for (size_t e = 0; e < size; e++)
                outer[entry->index * size + e] += entry->value * inner[i * size + e];
}

static void evaluate(const rh_source *source, const rh_point_batch *batch)
{
    const turned_source *turned = (const turned_source *)source;
    const size_t outer = source->dimension, inner = turned->inner->dimension, size = rh_source_matrix_size(source);
    const size_t numbers = batch->count * inner;
    double *points = calloc(numbers * (batch->gradients ? 1 + size : 1) + 1, sizeof *points);
    rh_source_fill(source, batch, points ? 0 : (double)NAN);
    if (!points) return;
    for (size_t n = 0; n < batch->count; n++)
        for (size_t i = 0; i < inner; i++)
            RH_EACH (entry, turned->forms[i])
                points[n * inner + i] += entry->value * batch->points[n * outer + entry->index];
    double *gradients = batch->gradients ? points + numbers : NULL;
    rh_source_evaluate(turned->inner, batch->count, points, batch->values, gradients);
    for (size_t n = 0; gradients && n < batch->count; n++)
        turn_gradient(turned, gradients + n * inner * size, batch->gradients + n * outer * size);
    free(points);
}

static void close_nothing(const rh_source *source)
{
    (void)source;
}

const rh_source *rh_source_of_forms(const rh_source *inner, const rh_case *outer, const rh_sparse *forms, rh_pool *pool)
{
    turned_source *turned = RH_NEW(pool, turned_source, 1);
    if (!turned) return NULL;
    *turned = (turned_source){.source = *inner, .inner = inner, .forms = forms};
    turned->source.coordinates = outer->coordinates;
    turned->source.dimension = outer->dimension;
    turned->source.evaluate = evaluate;
    turned->source.close = close_nothing;
    return &turned->source;
}

const rh_source *rh_turned_source(const rh_source *inner, const rh_case *outer, rh_axes_map *map, rh_pool *pool)
{
    rh_effort *effort = map->adder.effort;
    rh_sparse *forms = RH_KEPT(effort, pool, rh_sparse, inner->dimension);
    for (size_t i = 0; i < inner->dimension; i++) {
        const rh_entry axis = rh_exact_entry(i, 1);
        forms[i] = rh_map_form(map, (rh_sparse){&axis, 1});
        rh_entry *entries = RH_KEPT(effort, pool, rh_entry, forms[i].count);
        forms[i].entries = memcpy(entries, forms[i].entries, forms[i].count * sizeof *entries);
    }
    const rh_source *turned = rh_source_of_forms(inner, outer, forms, pool);
    if (!turned) rh_leave(effort, RH_NO_MEMORY);
    return turned;
}
