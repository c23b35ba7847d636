#include "common/import/pruning.h"

rh_status rh_prune_graph(rh_reader *reader)
{
    const size_t count = 2 * reader->roots.count;
    rh_node_id *inputs = RH_NEW(&reader->scratch, rh_node_id, reader->c->dimension);
    rh_node_id *roots = RH_NEW(&reader->scratch, rh_node_id, count),
               *copies = RH_NEW(&reader->scratch, rh_node_id, count);
    if (!inputs || !roots || !copies) return RH_OUT_OF_MEMORY(reader->error);
    rh_graph whole = reader->c->graph;
    rh_graph_init(&reader->c->graph);
    for (size_t j = 0; j < reader->c->dimension; j++)
        inputs[j] = rh_graph_input(&reader->c->graph, j);
    for (size_t i = 0; i < reader->roots.count; i++) {
        roots[2 * i] = reader->roots.items[i]->re;
        roots[2 * i + 1] = reader->roots.items[i]->im;
    }
    rh_graph_import(&reader->c->graph, &whole, inputs, roots, count, copies);
    for (size_t i = 0; i < reader->roots.count; i++)
        *reader->roots.items[i] = (rh_complex_node){copies[2 * i], copies[2 * i + 1]};
    rh_graph_free(&whole);
    bool has_curve = false;
    for (size_t i = 0; i < reader->c->graph.count; i++)
        has_curve |= reader->c->graph.nodes[i].op == RH_OP_CURVE;
    if (!has_curve && reader->c->bath_count > 0) reader->c->curve_count = 0;
    return RH_OK;
}
