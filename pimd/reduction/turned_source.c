#include "pimd/reduction/turned_source.h"

#include <stdlib.h>

typedef struct {
    rh_source source;
    const rh_source *inner;
    const rh_sparse *forms; /* each inner coordinate, in the outer ones */
} turned_source;

static void fill(double *values, size_t count, double value)
{
    for (size_t i = 0; values && i < count; i++)
        values[i] = value;
}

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
    const size_t dimension = source->dimension, size = rh_source_matrix_size(source);
    const size_t numbers = batch->count * dimension;
    double *points = calloc(numbers * (batch->gradients ? 1 + size : 1) + 1, sizeof *points);
    fill(batch->gradients, numbers * size, points ? 0 : (double)NAN);
    if (!points) {
        fill(batch->values, batch->count * size, (double)NAN);
        return;
    }
    for (size_t start = 0; start < numbers; start += dimension)
        for (size_t i = 0; i < dimension; i++)
            RH_EACH (entry, turned->forms[i])
                points[start + i] += entry->value * batch->points[start + entry->index];
    double *gradients = batch->gradients ? points + numbers : NULL;
    rh_source_evaluate(turned->inner, batch->count, points, batch->values, gradients);
    for (size_t start = 0; gradients && start < numbers; start += dimension)
        turn_gradient(turned, gradients + start * size, batch->gradients + start * size);
    free(points);
}

static void close_nothing(const rh_source *source)
{
    (void)source;
}

const rh_source *rh_turned_source(const rh_source *inner, const rh_coordinate *coordinates, rh_axes_map *map,
                                  rh_pool *pool)
{
    rh_effort *effort = map->adder.effort;
    rh_sparse *forms = RH_KEPT(effort, pool, rh_sparse, inner->dimension);
    for (size_t i = 0; i < inner->dimension; i++) {
        const rh_entry axis = rh_exact_entry(i, 1);
        forms[i] = rh_map_form(map, (rh_sparse){&axis, 1});
        rh_entry *entries = RH_KEPT(effort, pool, rh_entry, forms[i].count);
        forms[i].entries = memcpy(entries, forms[i].entries, forms[i].count * sizeof *entries);
    }
    turned_source *turned = RH_KEPT(effort, pool, turned_source, 1);
    *turned = (turned_source){.source = *inner, .inner = inner, .forms = forms};
    turned->source.coordinates = coordinates;
    turned->source.evaluate = evaluate;
    turned->source.close = close_nothing;
    return &turned->source;
}
