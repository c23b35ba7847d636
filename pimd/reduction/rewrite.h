/* Writes a case's formulas again in new coordinates, so that they cost what they would if they had been typed in those.
 * Each linear form becomes one linear form, like terms are collected, and rounding errors are dropped. Formulas that
 * use no changed coordinate are copied as they are. */
#ifndef RH_PIMD_REDUCTION_REWRITE_H
#define RH_PIMD_REDUCTION_REWRITE_H

#include "pimd/reduction/axes_map.h"

typedef struct {
    rh_effort *effort;
    rh_axes_map *map;
    rh_sums *sums;     /* of the old graph */
    rh_graph *graph;   /* the new one */
    size_t most_nodes; /* in that, or the effort is given up */
    rh_adder old_adder;
    struct rh_image *images;
    RH_LIST(rh_node_id) waiting;
} rh_rewriter;

/* `graph` is empty, and gets the new coordinates as its first nodes. */
rh_rewriter rh_rewriter_new(rh_effort *effort, rh_sums *sums, rh_axes_map *map, rh_graph *graph);

/* The new node with the value of an old one. */
rh_node_id rh_rewrite(rh_rewriter *rewriter, rh_node_id node);

/* a * b or a / b, with their constant factors in front, where sums can collect them. */
rh_node_id rh_tidy_product(rh_graph *graph, rh_op op, rh_node_id a, rh_node_id b);

/* sum + factor * term */
rh_node_id rh_add_term(rh_graph *graph, rh_node_id sum, double factor, rh_node_id term);

#endif
