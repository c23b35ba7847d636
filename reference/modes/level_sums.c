#include "reference/modes/level_sums.h"

#include <float.h>
#include <math.h>

static const double same = 16 * DBL_EPSILON; /* relative */

static bool is_multiple_of_identity(const rh_ref_level_part *parts, size_t count, size_t levels)
{
    for (const rh_ref_level_part *part = parts; part < parts + count; part++)
        if (part->place.row != part->place.column || !(fabs(part->value - parts->value) <= same * fabs(parts->value)))
            return false;
    return count == levels;
}

static rh_ref_term product_of(rh_ref_level_matrices *matrices, const rh_ref_level_part *parts, size_t count)
{
    if (is_multiple_of_identity(parts, count, matrices->levels)) return (rh_ref_term){.coefficient = parts->value};
    if (count == 1)
        return (rh_ref_term){.coefficient = parts->value, .electronic = rh_ref_level_unit(matrices, parts->place)};
    return (rh_ref_term){.coefficient = 1, .electronic = rh_ref_level_matrix_add(matrices, parts, count)};
}

rh_ref_sum rh_ref_sum_by_shape(rh_ref_model *model, const rh_ref_pieces *pieces, rh_pool *scratch)
{
    rh_ref_sum sum = {0};
    RH_LIST(rh_ref_level_part) parts = {0};
    for (size_t i = 0; i < pieces->count && pieces->items[i].degree == 0; i++) {
        const rh_ref_piece *piece = &pieces->items[i];
        const rh_ref_level_part part = {.place = rh_entry_of_index(piece->place, model->matrices.levels),
                                        .value = piece->coefficient};
        if (!RH_APPEND(scratch, &parts, part)) break;
        if (i + 1 < pieces->count && piece[1].degree == 0 && piece[1].shape == piece->shape) continue;
        const rh_ref_model_term term = {.product = product_of(&model->matrices, parts.items, parts.count),
                                        .shape = piece->shape};
        (void)RH_APPEND(&model->pool, &sum, term);
        parts.count = 0;
    }
    return sum;
}
