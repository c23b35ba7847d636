#include "pimd/reduction/sparse.h"

#include <stdlib.h>

rh_adder rh_adder_new(rh_effort *effort, size_t length)
{
    return (rh_adder){
        .effort = effort, .slots = RH_SCRATCH(effort, rh_entry, length), .used = RH_SCRATCH(effort, size_t, length)};
}

void rh_add_multiple(rh_adder *adder, rh_sparse vector, rh_entry factor)
{
    rh_spend(adder->effort, (double)vector.count);
    RH_EACH (entry, vector)
        rh_add_entry(adder, rh_entry_times(*entry, factor));
}

void rh_add_scaled(rh_adder *adder, rh_sparse vector, double factor)
{
    rh_add_multiple(adder, vector, rh_exact_entry(0, factor));
}

static bool is_rounding(rh_entry entry)
{
    return fabs(entry.value) <= RH_ROUNDING * entry.size && isfinite(entry.size);
}

rh_sparse rh_take_sum(rh_adder *adder)
{
    size_t count = 0;
    for (size_t i = 0; i < adder->used_count; i++) {
        rh_entry *slot = &adder->slots[adder->used[i]];
        if (!isfinite(slot->size)) rh_leave(adder->effort, RH_GIVEN_UP);
        if (is_rounding(*slot))
            *slot = (rh_entry){0};
        else
            adder->used[count++] = adder->used[i];
    }
    adder->used_count = 0;
    if (count == 0) return (rh_sparse){0};
    rh_entry *entries = RH_SCRATCH(adder->effort, rh_entry, count);
    bool is_sorted = true;
    for (size_t i = 0; i < count; i++) {
        entries[i] = adder->slots[adder->used[i]];
        entries[i].index = adder->used[i];
        adder->slots[adder->used[i]] = (rh_entry){0};
        is_sorted &= i == 0 || adder->used[i - 1] < adder->used[i];
    }
    if (!is_sorted) qsort(entries, count, sizeof *entries, rh_entry_by_index);
    return (rh_sparse){entries, count};
}

/* The values break ties, so that the sum does not depend on how the library sorts. */
static int by_index_and_value(const void *first, const void *second)
{
    const rh_entry *a = first, *b = second;
    return a->index != b->index ? rh_entry_by_index(a, b) : (a->value > b->value) - (a->value < b->value);
}

rh_sparse rh_merge_entries(rh_entry *entries, size_t count)
{
    if (count > 1) qsort(entries, count, sizeof *entries, by_index_and_value);
    size_t kept = 0;
    for (size_t i = 0; i < count;) {
        rh_entry sum = {.index = entries[i].index};
        for (; i < count && entries[i].index == sum.index; i++) {
            sum.value += entries[i].value;
            sum.size += entries[i].size;
        }
        if (!is_rounding(sum)) entries[kept++] = sum;
    }
    return (rh_sparse){entries, kept};
}

rh_sparse rh_exact_multiple(rh_effort *effort, rh_sparse vector, double factor)
{
    rh_entry *entries = RH_SCRATCH(effort, rh_entry, vector.count);
    for (size_t i = 0; i < vector.count; i++)
        entries[i] = rh_exact_entry(vector.entries[i].index, factor * vector.entries[i].value);
    return (rh_sparse){entries, vector.count};
}

double rh_sparse_norm(rh_sparse vector)
{
    double norm = 0;
    RH_EACH (entry, vector)
        norm = hypot(norm, entry->value);
    return norm;
}

rh_entry rh_largest_entry(rh_sparse vector)
{
    rh_entry largest = {0};
    RH_EACH (entry, vector)
        if (fabs(entry->value) > (1 + RH_ROUNDING) * fabs(largest.value)) largest = *entry;
    return largest;
}

const rh_entry *rh_find_entry(rh_sparse vector, size_t index)
{
    if (vector.count == 0) return NULL;
    return bsearch(&(rh_entry){.index = index}, vector.entries, vector.count, sizeof(rh_entry), rh_entry_by_index);
}

/* A product adds factor * other to one row of the Hessian. */
typedef struct {
    rh_entry factor; /* its index is the row's */
    const rh_sparse *other;
} row_part;

static int by_row(const void *first, const void *second)
{
    const row_part *a = first, *b = second;
    if (a->factor.index != b->factor.index) return rh_entry_by_index(&a->factor, &b->factor);
    return (a->other > b->other) - (a->other < b->other);
}

rh_sparse_matrix rh_hessian_of(rh_adder *adder, const rh_product_list *products)
{
    size_t count = 0;
    for (size_t k = 0; k < products->count; k++)
        count += products->items[k].a.count + products->items[k].b.count;
    row_part *parts = RH_SCRATCH(adder->effort, row_part, count);
    count = 0;
    for (size_t k = 0; k < products->count; k++) {
        const rh_product *product = &products->items[k];
        const bool is_square = product->a.entries == product->b.entries;
        const rh_entry weight = rh_entry_times(product->weight, rh_exact_entry(0, is_square ? 2 : 1));
        RH_EACH (entry, product->a)
            parts[count++] = (row_part){.factor = rh_entry_times(*entry, weight), .other = &product->b};
        if (is_square) continue;
        RH_EACH (entry, product->b)
            parts[count++] = (row_part){.factor = rh_entry_times(*entry, weight), .other = &product->a};
    }
    qsort(parts, count, sizeof *parts, by_row);
    rh_sparse_matrix hessian = {0};
    for (size_t i = 0; i < count;) {
        rh_sparse_row row = {.index = parts[i].factor.index};
        for (; i < count && parts[i].factor.index == row.index; i++)
            rh_add_multiple(adder, *parts[i].other, parts[i].factor);
        row.vector = rh_take_sum(adder);
        if (row.vector.count > 0) RH_PUSH(adder->effort, &hessian, row);
    }
    return hessian;
}
