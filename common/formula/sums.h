/* A node of a graph as a weighted sum, with all its additions and constant factors multiplied out:
 *
 *     node = constant + sum_i a_i input_i + sum_k b_k node_k,
 *
 * where each node_k is a product of two nodes that vary, a quotient or a function. */
#ifndef RH_COMMON_FORMULA_SUMS_H
#define RH_COMMON_FORMULA_SUMS_H

#include "common/base/pool.h"
#include "common/formula/graph.h"

typedef struct {
    size_t index;
    double value;
    double size; /* of the numbers that were added up to give it, to which its rounding error is proportional */
} rh_entry;

/* A vector's entries that are not 0, by rising index. */
typedef struct {
    const rh_entry *entries;
    size_t count;
} rh_sparse;

typedef struct {
    double constant;
    rh_sparse linear; /* by the input's number */
    rh_sparse others; /* by node */
} rh_sum;

/* Start with the first two members set and the rest zeroed. The graph may grow between calls. */
typedef struct {
    const rh_graph *graph;
    rh_pool *pool;
    size_t visits; /* to nodes, in all calls so far */
    size_t room;
    const rh_sum **known;
    rh_entry *weights, *found;
    rh_node_id *heap;
} rh_sums;

/* It lives in the pool, and is worked out once for each node. NULL if memory runs out. */
const rh_sum *rh_sum_of(rh_sums *sums, rh_node_id node);

/* For qsort. */
int rh_entry_by_index(const void *first, const void *second);

#endif
