#include "pimd/reduction/axes_change.h"

#include "pimd/reduction/draft.h"

/* Formulas may grow by this factor, and by so many nodes in any case. Normal modes seldom save as many steps. */
enum { MOST_GROWTH = 30, FREE_NODES = 10000 };

typedef struct {
    const rh_axes_block *blocks;
    size_t count;
} block_list;

static void change_axes(rh_effort *effort, rh_draft *draft, const void *data)
{
    const block_list *list = data;
    const rh_case *c = &draft->old->c;
    rh_axes_map map = rh_axes_map_new(effort, c);
    for (const rh_axes_block *block = list->blocks; block < list->blocks + list->count; block++)
        rh_map_add(&map, (rh_map_block){.old_indices = block->coordinates,
                                        .new_indices = block->coordinates,
                                        .old_count = block->count,
                                        .new_count = block->count,
                                        .vectors = block->vectors});
    for (size_t j = 0; j < c->dimension; j++)
        if (!rh_map_block_of(&map, j)) rh_map_keep(&map, j, j);
    rh_sums sums = {.graph = &c->graph, .pool = &effort->scratch};
    rh_rewriter rewriter = rh_rewriter_new(effort, &sums, &map, &draft->rough);
    if (!c->source) rewriter.most_nodes = MOST_GROWTH * c->graph.count + FREE_NODES;
    rh_carry_over(draft, &rewriter, NULL);
    rh_finish_draft(effort, draft);
}

rh_status rh_case_on_axes(rh_reduced_case *reduced, const rh_axes_block *blocks, size_t block_count, bool *changed,
                          rh_error *error)
{
    *changed = false;
    if (block_count == 0) return RH_OK;
    return rh_redraft(reduced, change_axes, &(block_list){blocks, block_count}, NULL, changed, error);
}
