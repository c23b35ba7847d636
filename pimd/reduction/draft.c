#include "pimd/reduction/draft.h"

#include "pimd/reduction/turned_source.h"

static const double least_named_share = 0.1; /* of a new coordinate: an old one with less is no part of its name */
enum { MOST_NAMED = 3 };

typedef struct {
    rh_draft draft;
    rh_draft_task *task;
    const void *data;
} drafting;

static void run_task(rh_effort *effort, void *data)
{
    drafting *job = data;
    job->task(effort, &job->draft, job->data);
}

rh_status rh_redraft(rh_reduced_case *reduced, rh_draft_task *task, const void *data, rh_outcome *outcome,
                     bool *changed, rh_error *error)
{
    drafting job = {.draft = {.old = reduced, .next = *reduced}, .task = task, .data = data};
    rh_draft *draft = &job.draft;
    rh_graph_init(&draft->rough);
    rh_graph_init(&draft->pruned);
    const rh_outcome ended = draft->rough.failed ? RH_NO_MEMORY : rh_make_effort(run_task, &job);
    if (outcome) *outcome = ended;
    rh_graph_free(&draft->rough);
    *changed = draft->is_finished;
    if (draft->is_finished) {
        if (reduced->originals) rh_graph_free(&reduced->c.graph);
        draft->next.c.pool = reduced->c.pool;
        draft->next.c.graph = draft->pruned;
        *reduced = draft->next;
    } else {
        rh_graph_free(&draft->pruned);
    }
    return ended == RH_NO_MEMORY ? RH_OUT_OF_MEMORY(error) : RH_OK;
}

static rh_original_coordinate map_original(rh_draft *draft, rh_axes_map *map, size_t index)
{
    rh_effort *effort = map->adder.effort;
    const rh_reduced_case *old = draft->old;
    const rh_entry axis = rh_exact_entry(index, 1);
    const rh_original_coordinate before =
        old->originals ? old->originals[index] : (rh_original_coordinate){.form = {&axis, 1}, .is_whole = true};
    const rh_sparse form = rh_map_form(map, before.form);
    rh_entry *entries = form.count ? RH_KEPT(effort, &draft->old->c.pool, rh_entry, form.count) : NULL;
    for (size_t k = 0; k < form.count; k++)
        entries[k] = rh_exact_entry(form.entries[k].index, form.entries[k].value);
    rh_original_coordinate after = {.form = {entries, form.count}, .is_whole = before.is_whole};
    RH_EACH (entry, before.form) {
        const rh_map_block *block = rh_map_block_of(map, entry->index);
        after.is_whole &= block && block->new_count == block->old_count;
    }
    return after;
}

/* The original coordinates with the largest shares in a new one, largest first. */
typedef struct {
    rh_entry shares[MOST_NAMED];
} makeup;

static void offer(makeup *of, rh_entry share)
{
    for (size_t i = 0; i < MOST_NAMED; i++)
        if (share.value > of->shares[i].value) {
            const rh_entry displaced = of->shares[i];
            of->shares[i] = share;
            share = displaced;
        }
}

static const char *name_of(rh_effort *effort, rh_draft *draft, size_t number, const makeup *of)
{
    const rh_coordinate *originals = draft->old->original->coordinates;
    const char *names = originals[of->shares[0].index].name;
    for (size_t i = 1; names && i < MOST_NAMED && of->shares[i].value >= least_named_share; i++)
        names = rh_pool_printf(&effort->scratch, "%s, %s", names, originals[of->shares[i].index].name);
    const char *how = of->shares[0].value >= least_named_share ? "mostly" : "spread out, largest in";
    const char *name = names ? rh_pool_printf(&draft->old->c.pool, "mode %zu (%s %s)", number, how, names) : NULL;
    if (!name) rh_leave(effort, RH_NO_MEMORY);
    return name;
}

static void set_coordinates(rh_effort *effort, rh_draft *draft, rh_axes_map *map)
{
    const rh_case *original = draft->old->original;
    rh_pool *pool = &draft->old->c.pool;
    rh_original_coordinate *originals = RH_KEPT(effort, pool, rh_original_coordinate, original->dimension);
    rh_coordinate *coordinates = RH_KEPT(effort, pool, rh_coordinate, map->new_dimension);
    makeup *makeups = RH_SCRATCH(effort, makeup, map->new_dimension);
    for (size_t i = 0; i < original->dimension; i++) {
        originals[i] = map_original(draft, map, i);
        RH_EACH (entry, originals[i].form)
            offer(&makeups[entry->index],
                  rh_exact_entry(i, original->coordinates[i].mass * entry->value * entry->value));
    }
    for (size_t b = 0; b < map->blocks.count; b++) {
        const rh_map_block *block = &map->blocks.items[b];
        for (size_t k = 0; k < block->new_count; k++) {
            const size_t index = block->new_indices[k];
            coordinates[index] =
                block->vectors ? (rh_coordinate){.name = name_of(effort, draft, index + 1, &makeups[index]), .mass = 1}
                               : map->old_coordinates[block->old_indices[0]];
        }
    }
    draft->next.originals = originals;
    draft->next.c.coordinates = coordinates;
    draft->next.c.dimension = map->new_dimension;
}

static void carry_matrix(rh_draft *draft, rh_rewriter *rewriter, rh_matrix *matrix)
{
    rh_element *elements = RH_SCRATCH(rewriter->effort, rh_element, matrix->count);
    for (size_t i = 0; i < matrix->count; i++) {
        elements[i] = matrix->elements[i];
        elements[i].value.re = rh_rewrite(rewriter, elements[i].value.re);
        elements[i].value.im = rh_rewrite(rewriter, elements[i].value.im);
    }
    matrix->elements = elements;
    RH_PUSH(rewriter->effort, &draft->matrices, matrix);
}

static void *copy_of(rh_effort *effort, rh_draft *draft, const void *items, size_t count, size_t size)
{
    void *copy = rh_claim(effort, &draft->old->c.pool, count, size);
    return count ? memcpy(copy, items, count * size) : copy;
}

void rh_carry_over(rh_draft *draft, rh_rewriter *rewriter, const bool *is_wanted)
{
    rh_effort *effort = rewriter->effort;
    rh_case *c = &draft->next.c;
    if (!c->source) carry_matrix(draft, rewriter, &c->potential);
    rh_bath *baths = copy_of(effort, draft, c->baths, c->bath_count, sizeof *baths);
    for (size_t i = 0; i < c->bath_count; i++)
        carry_matrix(draft, rewriter, &baths[i].coupling);
    c->baths = baths;
    c->observables = draft->observables =
        copy_of(effort, draft, c->observables, c->observable_count, sizeof(rh_matrix));
    for (size_t i = 0; i < c->observable_count; i++) {
        if (is_wanted && !is_wanted[i]) draft->observables[i].count = 0;
        carry_matrix(draft, rewriter, &draft->observables[i]);
    }
    rh_mode_group *groups = copy_of(effort, draft, draft->old->groups, draft->old->group_count, sizeof *groups);
    for (size_t g = 0; g < draft->old->group_count; g++) {
        rh_matrix *operators = copy_of(effort, draft, groups[g].operators, groups[g].operator_count, sizeof *operators);
        for (size_t a = 0; a < groups[g].operator_count; a++)
            carry_matrix(draft, rewriter, &operators[a]);
        groups[g].operators = operators;
    }
    draft->next.groups = groups;
    set_coordinates(effort, draft, rewriter->map);
    if (c->source) c->source = rh_turned_source(c->source, c, rewriter->map, &draft->old->c.pool);
}

/* `copies` has the new nodes of each element in turn. Gives the first that is left. */
static const rh_node_id *renumber(rh_effort *effort, rh_draft *draft, rh_matrix *matrix, const rh_node_id *copies)
{
    rh_element *elements = RH_KEPT(effort, &draft->old->c.pool, rh_element, matrix->count);
    rh_matrix kept = {.name = matrix->name, .elements = elements};
    for (size_t i = 0; i < matrix->count; i++, copies += 2) {
        if (copies[0] == RH_ZERO && copies[1] == RH_ZERO) continue;
        elements[kept.count] = matrix->elements[i];
        elements[kept.count++].value = (rh_complex_node){copies[0], copies[1]};
        kept.is_complex |= copies[1] != RH_ZERO;
    }
    *matrix = kept;
    return copies;
}

void rh_finish_draft(rh_effort *effort, rh_draft *draft)
{
    RH_LIST(rh_node_id) roots = {0};
    for (size_t m = 0; m < draft->matrices.count; m++)
        for (size_t i = 0; i < draft->matrices.items[m]->count; i++) {
            RH_PUSH(effort, &roots, draft->matrices.items[m]->elements[i].value.re);
            RH_PUSH(effort, &roots, draft->matrices.items[m]->elements[i].value.im);
        }
    rh_node_id *inputs = RH_SCRATCH(effort, rh_node_id, draft->next.c.dimension);
    rh_node_id *copies = RH_SCRATCH(effort, rh_node_id, roots.count);
    for (size_t j = 0; j < draft->next.c.dimension; j++)
        inputs[j] = rh_graph_input(&draft->pruned, j);
    rh_graph_import(&draft->pruned, &draft->rough, inputs, roots.items, roots.count, copies);
    if (draft->pruned.failed) rh_leave(effort, RH_NO_MEMORY);
    const rh_node_id *rest = copies;
    for (size_t m = 0; m < draft->matrices.count; m++)
        rest = renumber(effort, draft, draft->matrices.items[m], rest);
    draft->is_finished = true;
}
