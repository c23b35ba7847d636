/* Derivatives of a graph's nodes, as further nodes of that graph. */
#ifndef RH_COMMON_FORMULA_GRADIENT_H
#define RH_COMMON_FORMULA_GRADIENT_H

#include "common/formula/graph.h"

typedef struct {
    const rh_node_id *outputs, *seeds; /* a seed for each output */
    size_t output_count;
    const rh_node_id *inputs; /* nodes of the kind RH_OP_INPUT */
    size_t input_count;
} rh_gradient_request;

/* slopes[j] = sum_i seeds[i] * d outputs[i] / d inputs[j], with the seeds held fixed. Adds a number of nodes in
 * proportion to those that the outputs use. If memory runs out, it sets graph->failed and gives RH_ZERO for all. */
void rh_graph_gradient(rh_graph *graph, const rh_gradient_request *request, rh_node_id *slopes);

#endif
