/* Gram-Schmidt, twice for each new vector, which is enough (Giraud, Langou and Rozloznik, Comput. Math. Appl. 50, 1069,
 * 2005). */
#include "pimd/reduction/subspace.h"

/* Past either, the span is so large and dense that the axes are the better guess. */
static const double most_work = 2e8;
enum { MOST_ENTRIES = 300000 };

struct rh_span_column {
    RH_LIST(rh_entry) of_basis; /* by basis vector */
};

rh_subspace rh_subspace_new(rh_effort *effort, size_t dimension, bool is_by_axes)
{
    return (rh_subspace){.adder = rh_adder_new(effort, dimension),
                         .overlaps = rh_adder_new(effort, dimension),
                         .is_by_axes = is_by_axes,
                         .has_axis = RH_SCRATCH(effort, bool, dimension),
                         .columns = RH_SCRATCH(effort, struct rh_span_column, dimension),
                         .work_left = most_work};
}

rh_sparse rh_outside_span(rh_subspace *span, rh_sparse direction)
{
    double size = 0; /* of its part among the basis vectors */
    RH_EACH (entry, direction) {
        if (span->has_axis[entry->index]) continue;
        rh_add_entry(&span->adder, *entry);
        const struct rh_span_column *column = &span->columns[entry->index];
        if (column->of_basis.count > 0) size = hypot(size, entry->size);
        rh_add_scaled(&span->overlaps, (rh_sparse){column->of_basis.items, column->of_basis.count}, entry->value);
    }
    const rh_sparse overlaps = rh_take_sum(&span->overlaps);
    RH_EACH (overlap, overlaps) {
        const rh_sparse vector = span->basis.items[overlap->index];
        RH_EACH (entry, vector)
            rh_add_entry(&span->adder, (rh_entry){.index = entry->index, .value = -overlap->value * entry->value});
        span->work_left -= (double)vector.count;
    }
    if (span->work_left < 0) rh_leave(span->adder.effort, RH_GIVEN_UP);
    for (size_t i = 0; i < span->adder.used_count; i++) {
        rh_entry *slot = &span->adder.slots[span->adder.used[i]];
        if (span->columns[span->adder.used[i]].of_basis.count > 0) slot->size = fmax(slot->size, size);
    }
    return rh_take_sum(&span->adder);
}

void rh_extend_span(rh_subspace *span, rh_sparse direction)
{
    rh_effort *effort = span->adder.effort;
    if (span->is_by_axes) {
        RH_EACH (entry, direction)
            span->has_axis[entry->index] = true;
        return;
    }
    for (int round = 0; round < 2; round++) {
        direction = rh_outside_span(span, direction);
        if (direction.count == 0) return;
        direction = rh_exact_multiple(effort, direction, 1 / rh_sparse_norm(direction));
    }
    span->entry_count += direction.count;
    if (direction.count > RH_LARGEST_BLOCK || span->entry_count > MOST_ENTRIES) rh_leave(effort, RH_GIVEN_UP);
    const size_t first = direction.entries[0].index;
    if (direction.count == 1 && span->columns[first].of_basis.count == 0) {
        span->has_axis[first] = true;
        return;
    }
    RH_EACH (entry, direction)
        RH_PUSH(effort, &span->columns[entry->index].of_basis, rh_exact_entry(span->basis.count, entry->value));
    RH_PUSH(effort, &span->basis, direction);
}
