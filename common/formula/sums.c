/* Weights flow from the node down to its operands. A heap gives the latest node first, so that each has its whole
 * weight before it passes that on, and only the nodes of this one sum are visited. */
#include "common/formula/sums.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

int rh_entry_by_index(const void *first, const void *second)
{
    const rh_entry *a = first, *b = second;
    return (a->index > b->index) - (a->index < b->index);
}

static bool make_room(rh_sums *sums)
{
    if (sums->graph->count <= sums->room) return true;
    const size_t room = sums->graph->count + sums->room;
    const rh_sum **known = RH_NEW(sums->pool, const rh_sum *, room);
    sums->weights = RH_NEW(sums->pool, rh_entry, room);
    sums->found = RH_NEW(sums->pool, rh_entry, room);
    sums->heap = RH_NEW(sums->pool, rh_node_id, room);
    if (!known || !sums->weights || !sums->found || !sums->heap) return false;
    for (size_t i = 0; i < sums->room; i++)
        known[i] = sums->known[i];
    sums->known = known;
    sums->room = room;
    return true;
}

/* A weight's index is 1 while its node is in the heap. */
static void pass_on(rh_sums *sums, size_t *height, rh_node_id node, double factor, rh_entry weight)
{
    rh_entry *own = &sums->weights[node];
    own->value += factor * weight.value;
    own->size += fabs(factor) * weight.size;
    if (own->index) return;
    own->index = 1;
    size_t at = (*height)++;
    for (; at > 0 && sums->heap[(at - 1) / 2] < node; at = (at - 1) / 2)
        sums->heap[at] = sums->heap[(at - 1) / 2];
    sums->heap[at] = node;
}

static rh_node_id take_latest(rh_node_id *heap, size_t *height)
{
    const rh_node_id latest = heap[0], moved = heap[--*height];
    size_t at = 0;
    for (size_t child; (child = 2 * at + 1) < *height; at = child) {
        if (child + 1 < *height && heap[child + 1] > heap[child]) child++;
        if (heap[child] <= moved) break;
        heap[at] = heap[child];
    }
    heap[at] = moved;
    return latest;
}

/* Leaves the inputs and the other terms in `found`, latest first, and gives their number. */
static size_t find_terms(rh_sums *sums, rh_node_id root, double *constant)
{
    size_t height = 0, count = 0;
    pass_on(sums, &height, root, 1, (rh_entry){.value = 1, .size = 1});
    while (height > 0) {
        const rh_node_id id = take_latest(sums->heap, &height);
        const rh_node *node = &sums->graph->nodes[id];
        const rh_entry weight = {.index = id, .value = sums->weights[id].value, .size = sums->weights[id].size};
        sums->weights[id] = (rh_entry){0};
        sums->visits++;
        double factor;
        if (node->op == RH_OP_CONSTANT) {
            *constant += weight.value * node->value;
        } else if (node->op == RH_OP_ADD || node->op == RH_OP_SUB) {
            pass_on(sums, &height, node->a, 1, weight);
            pass_on(sums, &height, node->b, node->op == RH_OP_ADD ? 1 : -1, weight);
        } else if (node->op == RH_OP_NEG) {
            pass_on(sums, &height, node->a, -1, weight);
        } else if (node->op == RH_OP_MUL && rh_graph_is_constant(sums->graph, node->a, &factor)) {
            pass_on(sums, &height, node->b, factor, weight);
        } else if (weight.value != 0) {
            sums->found[count++] = weight;
        }
    }
    return count;
}

const rh_sum *rh_sum_of(rh_sums *sums, rh_node_id node)
{
    if (sums->pool->failed || !make_room(sums)) return NULL;
    if (sums->known[node]) return sums->known[node];
    double constant = 0;
    const size_t count = find_terms(sums, node, &constant);
    rh_sum *sum = rh_pool_alloc(sums->pool, 1, sizeof *sum + count * sizeof(rh_entry));
    if (!sum) return NULL;
    rh_entry *entries = (rh_entry *)(sum + 1);
    size_t inputs = 0, others = count;
    for (size_t i = 0; i < count; i++) {
        rh_entry term = sums->found[i];
        const rh_node *of = &sums->graph->nodes[term.index];
        if (of->op == RH_OP_INPUT) term.index = of->index;
        entries[of->op == RH_OP_INPUT ? inputs++ : --others] = term;
    }
    qsort(entries, inputs, sizeof *entries, rh_entry_by_index);
    *sum = (rh_sum){.constant = constant, .linear = {entries, inputs}, .others = {entries + inputs, count - inputs}};
    return sums->known[node] = sum;
}
