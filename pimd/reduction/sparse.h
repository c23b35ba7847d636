/* Sparse vectors whose entries know their rounding errors, so that what should cancel does. */
#ifndef RH_PIMD_REDUCTION_SPARSE_H
#define RH_PIMD_REDUCTION_SPARSE_H

#include "pimd/reduction/effort.h"

#include <math.h>

/* An entry below this part of its size is 0. A number typed with 15 digits is off by up to 5e-15, and a few of those
 * errors meet in a product. */
#define RH_ROUNDING 4e-14

#define RH_EACH(entry, vector)                                                                                         \
    for (const rh_entry *(entry) = (vector).entries; (entry) && (entry) < (vector).entries + (vector).count; (entry)++)

static inline rh_entry rh_exact_entry(size_t index, double value)
{
    return (rh_entry){.index = index, .value = value, .size = fabs(value)};
}

/* `entry` times the number in `factor`. */
static inline rh_entry rh_entry_times(rh_entry entry, rh_entry factor)
{
    const double own = entry.size * fabs(factor.value), other = fabs(entry.value) * factor.size;
    return (rh_entry){.index = entry.index, .value = entry.value * factor.value, .size = own > other ? own : other};
}

/* A sum of vectors, which costs only as much as their entries. */
typedef struct {
    rh_effort *effort;
    rh_entry *slots; /* an index of 1 marks those in use */
    size_t *used, used_count;
} rh_adder;

rh_adder rh_adder_new(rh_effort *effort, size_t length);

static inline void rh_add_entry(rh_adder *adder, rh_entry entry)
{
    rh_entry *slot = &adder->slots[entry.index];
    if (!slot->index) adder->used[adder->used_count++] = entry.index;
    *slot = (rh_entry){.index = 1, .value = slot->value + entry.value, .size = slot->size + entry.size};
}

void rh_add_multiple(rh_adder *adder, rh_sparse vector, rh_entry factor);
void rh_add_scaled(rh_adder *adder, rh_sparse vector, double factor);

/* The sum so far, less its rounding errors, in the scratch. The adder starts afresh. */
rh_sparse rh_take_sum(rh_adder *adder);

/* The same for entries in any order, which it sorts and overwrites. */
rh_sparse rh_merge_entries(rh_entry *entries, size_t count);

/* A multiple of `vector` whose entries count as exact. */
rh_sparse rh_exact_multiple(rh_effort *effort, rh_sparse vector, double factor);

double rh_sparse_norm(rh_sparse vector);
/* The first of those of the largest magnitude. The vector must have one. */
rh_entry rh_largest_entry(rh_sparse vector);
/* NULL if it is 0. */
const rh_entry *rh_find_entry(rh_sparse vector, size_t index);

/* weight (a . x) (b . x) */
typedef struct {
    rh_entry weight;
    rh_sparse a, b;
} rh_product;

typedef RH_LIST(rh_product) rh_product_list;

typedef struct {
    size_t index;
    rh_sparse vector;
} rh_sparse_row;

typedef RH_LIST(rh_sparse_row) rh_sparse_matrix; /* its rows that are not 0, by rising index */

/* The second derivatives of a sum of products. */
rh_sparse_matrix rh_hessian_of(rh_adder *adder, const rh_product_list *products);

#endif
