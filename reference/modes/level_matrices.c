#include "reference/modes/level_matrices.h"

#include <math.h>

enum { MOST_IMAGES = 4 }; /* of one part in the real matrix */

rh_ref_level_matrices rh_ref_level_matrices_start(size_t levels, bool is_complex, rh_pool *pool)
{
    rh_ref_level_matrices matrices = {.levels = levels,
                                      .size = is_complex ? 2 * levels : levels,
                                      .units = RH_NEW(pool, size_t, 2 * levels * levels),
                                      .pool = pool};
    (void)RH_APPEND(pool, &matrices.list, NULL);
    return matrices;
}

/* The real and imaginary parts of a level are neighbours, so that a projector touches one run of rows. */
static size_t add_images(const rh_ref_level_matrices *matrices, rh_ref_level_part part, rh_ref_nonzero *images)
{
    const size_t parts = matrices->size / matrices->levels;
    size_t count = 0;
    for (size_t half = 0; half < parts; half++) {
        const size_t row = parts * part.place.row + half;
        const size_t column = parts * part.place.column + (part.place.is_imaginary ? 1 - half : half);
        const double value = part.place.is_imaginary && half == 0 ? -part.value : part.value;
        images[count++] = (rh_ref_nonzero){.row = row, .column = column, .value = value};
        if (row != column) images[count++] = (rh_ref_nonzero){.row = column, .column = row, .value = value};
    }
    return count;
}

size_t rh_ref_level_matrix_add(rh_ref_level_matrices *matrices, const rh_ref_level_part *parts, size_t count)
{
    rh_ref_factor *factor = RH_NEW(matrices->pool, rh_ref_factor, 1);
    rh_ref_nonzero *nonzeros = RH_NEW(matrices->pool, rh_ref_nonzero, MOST_IMAGES * count);
    if (!factor || !nonzeros) return 0;
    factor->nonzeros = nonzeros;
    for (size_t i = 0; i < count; i++)
        factor->count += add_images(matrices, parts[i], nonzeros + factor->count);
    return RH_APPEND(matrices->pool, &matrices->list, factor) ? matrices->list.count - 1 : 0;
}

size_t rh_ref_level_unit(rh_ref_level_matrices *matrices, rh_matrix_entry place)
{
    if (matrices->levels == 1 || !matrices->units) return 0;
    size_t *number = &matrices->units[rh_index_of_entry(place, matrices->levels)];
    if (*number == 0) *number = rh_ref_level_matrix_add(matrices, &(rh_ref_level_part){.place = place, .value = 1}, 1);
    return *number;
}

void rh_ref_level_row_sums(const rh_ref_level_matrices *matrices, size_t number, double scale, double *sums)
{
    const rh_ref_factor *factor = matrices->list.items[number];
    for (size_t i = 0; i < (factor ? factor->count : matrices->size); i++)
        sums[factor ? factor->nonzeros[i].row : i] += fabs(scale * (factor ? factor->nonzeros[i].value : 1));
}

double rh_ref_level_range(const rh_ref_level_matrices *matrices, size_t number, double *scratch)
{
    const rh_ref_factor *factor = matrices->list.items[number];
    double range = 0;
    for (int sign = -1; factor && sign <= 1; sign += 2) {
        memset(scratch, 0, matrices->size * sizeof *scratch);
        for (const rh_ref_nonzero *element = factor->nonzeros; element < factor->nonzeros + factor->count; element++)
            scratch[element->row] += element->row == element->column ? sign * element->value : fabs(element->value);
        double farthest = -HUGE_VAL;
        for (size_t row = 0; row < matrices->size; row++)
            farthest = fmax(farthest, scratch[row]);
        range += farthest;
    }
    return range;
}
