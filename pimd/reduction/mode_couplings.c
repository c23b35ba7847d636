/* The slope of each element along the modes, with the modes at 0, by the product rule. */
#include "pimd/reduction/mode_couplings.h"

#include "common/formula/algebra.h"

#include <stdlib.h>

typedef RH_LIST(rh_entry) entry_list;

/* weight * factor * (the slope of the old node), where the factor is a new node. */
typedef struct {
    rh_entry weight;
    rh_node_id node, factor;
} pending_slope;

typedef struct {
    rh_rewriter *rewriter;
    const rh_mode_degree *dependence;
    rh_axes_map *to_modes;
    rh_sums new_sums;
    RH_LIST(pending_slope) pending;
    entry_list slopes; /* of one part of an element; the index is (new node) * dimension + old coordinate */
    entry_list *of_mode;
    rh_mode_couplings found;
} search;

static void add_slopes(search *in, rh_sparse form, rh_entry weight, rh_node_id term)
{
    rh_spend(in->rewriter->effort, (double)form.count);
    RH_EACH (entry, form) {
        rh_entry slope = rh_entry_times(*entry, weight);
        slope.index += term * in->to_modes->old_dimension;
        RH_PUSH(in->rewriter->effort, &in->slopes, slope);
    }
}

static void add_linear_part(search *in, rh_sparse form, pending_slope of)
{
    bool has_mode = false;
    RH_EACH (entry, form)
        has_mode |= rh_map_block_of(in->to_modes, entry->index) != NULL;
    if (!has_mode) return;
    const rh_sum *factor = rh_expand(in->rewriter->effort, &in->new_sums, of.factor);
    if (factor->constant != 0)
        add_slopes(in, form, rh_entry_times(of.weight, rh_exact_entry(0, factor->constant)), RH_ONE);
    RH_EACH (term, factor->linear)
        add_slopes(in, form, rh_entry_times(of.weight, *term), rh_graph_input(in->rewriter->graph, term->index));
    RH_EACH (term, factor->others)
        add_slopes(in, form, rh_entry_times(of.weight, *term), (rh_node_id)term->index);
}

/* For the operand `node` of a product or a quotient. */
static void follow(search *in, pending_slope of, rh_op op, rh_node_id node, rh_node_id other)
{
    if (in->dependence[node] == RH_FIXED) return;
    of.node = node;
    of.factor = rh_tidy_product(in->rewriter->graph, op, of.factor, rh_rewrite(in->rewriter, other));
    if (of.factor != RH_ZERO) RH_PUSH(in->rewriter->effort, &in->pending, of);
}

static rh_sparse slopes_of(search *in, rh_node_id root)
{
    rh_rewriter *rewriter = in->rewriter;
    in->slopes.count = 0;
    RH_PUSH(rewriter->effort, &in->pending,
            (pending_slope){.weight = rh_exact_entry(0, 1), .node = root, .factor = RH_ONE});
    while (in->pending.count > 0) {
        const pending_slope of = in->pending.items[--in->pending.count];
        const rh_sum *sum = rh_expand(rewriter->effort, rewriter->sums, of.node);
        add_linear_part(in, sum->linear, of);
        RH_EACH (term, sum->others) {
            if (in->dependence[term->index] == RH_FIXED) continue;
            const rh_node *node = &rewriter->sums->graph->nodes[term->index];
            const pending_slope inner = {.weight = rh_entry_times(of.weight, *term), .factor = of.factor};
            follow(in, inner, node->op, node->a, node->b);
            follow(in, inner, node->op, node->b, node->a);
        }
    }
    return rh_merge_entries(in->slopes.items, in->slopes.count);
}

static size_t operator_of(search *in, rh_element element, bool is_imaginary, rh_node_id term)
{
    if (element.row == element.column && term == RH_ONE) return element.row;
    element.value = is_imaginary ? (rh_complex_node){RH_ZERO, term} : rh_complex_real(term);
    RH_PUSH(in->rewriter->effort, &in->found.operators, element);
    return in->found.operators.count - 1;
}

static void couple_part(search *in, const rh_element *element, bool is_imaginary)
{
    const rh_node_id root = is_imaginary ? element->value.im : element->value.re;
    if (in->dependence[root] == RH_FIXED) return;
    const size_t dimension = in->to_modes->old_dimension, count = slopes_of(in, root).count;
    rh_entry *slopes = in->slopes.items;
    for (size_t first = 0, end = 0; first < count; first = end) {
        const size_t term = slopes[first].index / dimension;
        for (; end < count && slopes[end].index / dimension == term; end++)
            slopes[end].index %= dimension;
        const rh_sparse along_modes = rh_map_form(in->to_modes, (rh_sparse){slopes + first, end - first});
        if (along_modes.count == 0) continue;
        const size_t index = operator_of(in, *element, is_imaginary, (rh_node_id)term);
        RH_EACH (entry, along_modes)
            RH_PUSH(in->rewriter->effort, &in->of_mode[entry->index], (rh_entry){index, entry->value, entry->size});
    }
}

rh_mode_couplings rh_find_mode_couplings(rh_rewriter *rewriter, const rh_case *c, const rh_mode_degree *dependence,
                                         rh_axes_map *to_modes)
{
    rh_effort *effort = rewriter->effort;
    const size_t mode_count = to_modes->new_dimension;
    search in = {.rewriter = rewriter,
                 .dependence = dependence,
                 .to_modes = to_modes,
                 .new_sums = {.graph = rewriter->graph, .pool = &effort->scratch},
                 .of_mode = RH_SCRATCH(effort, entry_list, mode_count),
                 .found.of_mode = RH_SCRATCH(effort, rh_sparse, mode_count)};
    for (size_t level = 0; level < c->levels; level++)
        RH_PUSH(effort, &in.found.operators,
                (rh_element){.row = level, .column = level, .value.re = RH_ONE, .where = c->path});
    for (size_t i = 0; i < c->potential.count; i++) {
        couple_part(&in, &c->potential.elements[i], false);
        couple_part(&in, &c->potential.elements[i], true);
    }
    for (size_t j = 0; j < mode_count; j++)
        in.found.of_mode[j] = rh_merge_entries(in.of_mode[j].items, in.of_mode[j].count);
    return in.found;
}

typedef struct {
    const rh_element *element;
    double weight;
    size_t order; /* keeps the sum the same, however the library sorts */
} weighted_element;

static int by_place(const void *first, const void *second)
{
    const weighted_element *a = first, *b = second;
    if (a->element->row != b->element->row) return a->element->row < b->element->row ? -1 : 1;
    if (a->element->column != b->element->column) return a->element->column < b->element->column ? -1 : 1;
    return (a->order > b->order) - (a->order < b->order);
}

void rh_add_operator(rh_rewriter *rewriter, const rh_mode_couplings *couplings, rh_sparse vector, rh_matrix *matrix)
{
    const size_t count = matrix->count + vector.count;
    weighted_element *parts = RH_SCRATCH(rewriter->effort, weighted_element, count);
    for (size_t i = 0; i < matrix->count; i++)
        parts[i] = (weighted_element){.element = &matrix->elements[i], .weight = 1, .order = i};
    for (size_t k = 0, i = matrix->count; k < vector.count; k++, i++)
        parts[i] = (weighted_element){.element = &couplings->operators.items[vector.entries[k].index],
                                      .weight = vector.entries[k].value,
                                      .order = i};
    qsort(parts, count, sizeof *parts, by_place);
    rh_element *elements = RH_SCRATCH(rewriter->effort, rh_element, count);
    size_t made = 0;
    for (size_t i = 0; i < count; i++) {
        const rh_element *part = parts[i].element;
        if (made == 0 || elements[made - 1].row != part->row || elements[made - 1].column != part->column)
            elements[made++] = (rh_element){.row = part->row, .column = part->column, .where = part->where};
        rh_complex_node *sum = &elements[made - 1].value;
        sum->re = rh_add_term(rewriter->graph, sum->re, parts[i].weight, part->value.re);
        sum->im = rh_add_term(rewriter->graph, sum->im, parts[i].weight, part->value.im);
    }
    matrix->elements = elements;
    matrix->count = made;
}
