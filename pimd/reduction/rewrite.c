#include "pimd/reduction/rewrite.h"

static const double most_expansion_work = 3e8; /* to write one quadratic polynomial term by term: under a second */

/* What is known of an old node. */
struct rh_image {
    bool is_changed; /* it uses a coordinate that does not stay as it is */
    bool is_written, is_mapped;
    rh_node_id node;       /* once it is written */
    rh_node_id counted_in; /* the last sum whose cost has it */
    rh_sparse form;        /* once it is mapped: its linear part in the new coordinates */
};

typedef RH_LIST(rh_entry) entry_list;

rh_node_id rh_add_term(rh_graph *graph, rh_node_id sum, double factor, rh_node_id term)
{
    if (factor == 0 || term == RH_ZERO) return sum;
    return rh_graph_binary(graph, RH_OP_ADD, sum,
                           rh_graph_binary(graph, RH_OP_MUL, rh_graph_constant(graph, factor), term));
}

/* A node as a constant factor and the rest. */
static rh_entry peeled(const rh_graph *graph, rh_node_id id)
{
    const rh_node *node = &graph->nodes[id];
    double factor;
    if (node->op == RH_OP_CONSTANT) return rh_exact_entry(RH_ONE, node->value);
    if (node->op == RH_OP_NEG) return rh_exact_entry(node->a, -1);
    if (node->op == RH_OP_MUL && rh_graph_is_constant(graph, node->a, &factor)) return rh_exact_entry(node->b, factor);
    return rh_exact_entry(id, 1);
}

rh_node_id rh_tidy_product(rh_graph *graph, rh_op op, rh_node_id a, rh_node_id b)
{
    if (graph->failed) return RH_ZERO;
    const rh_entry left = peeled(graph, a), right = peeled(graph, b);
    const double factor = rh_op_apply(op, left.value, right.value);
    if (!isnormal(factor)) return rh_graph_binary(graph, op, a, b);
    return rh_add_term(graph, RH_ZERO, factor,
                       rh_graph_binary(graph, op, (rh_node_id)left.index, (rh_node_id)right.index));
}

rh_rewriter rh_rewriter_new(rh_effort *effort, rh_sums *sums, rh_axes_map *map, rh_graph *graph)
{
    const rh_graph *old = sums->graph;
    struct rh_image *images = RH_SCRATCH(effort, struct rh_image, old->count);
    for (size_t i = 0; i < old->count; i++) {
        const rh_node *node = &old->nodes[i];
        const rh_map_block *block = node->op == RH_OP_INPUT ? rh_map_block_of(map, node->index) : NULL;
        images[i].is_changed = node->op == RH_OP_INPUT ? !block || block->vectors
                                                       : images[node->a].is_changed || images[node->b].is_changed;
    }
    images[RH_ZERO].is_written = true;
    for (size_t k = 0; k < map->new_dimension; k++)
        rh_graph_input(graph, k);
    return (rh_rewriter){.effort = effort,
                         .map = map,
                         .sums = sums,
                         .graph = graph,
                         .most_nodes = SIZE_MAX,
                         .old_adder = rh_adder_new(effort, map->old_dimension),
                         .images = images};
}

static const rh_sum *sum_of(rh_rewriter *rewriter, size_t node)
{
    return rh_expand(rewriter->effort, rewriter->sums, (rh_node_id)node);
}

static const rh_node *old_node(const rh_rewriter *rewriter, size_t node)
{
    return &rewriter->sums->graph->nodes[node];
}

/* Of a term of a sum: whether it is a product of two linear forms, each perhaps with a constant. */
static bool is_quadratic(rh_rewriter *rewriter, size_t term)
{
    const rh_node *node = old_node(rewriter, term);
    return node->op == RH_OP_MUL && sum_of(rewriter, node->a)->others.count == 0 &&
           sum_of(rewriter, node->b)->others.count == 0;
}

static rh_sparse form_of(rh_rewriter *rewriter, rh_node_id node)
{
    struct rh_image *image = &rewriter->images[node];
    if (!image->is_mapped) image->form = rh_map_form(rewriter->map, sum_of(rewriter, node)->linear);
    image->is_mapped = true;
    return image->form;
}

static rh_node_id write_form(rh_graph *graph, rh_sparse form, double constant)
{
    rh_node_id sum = RH_ZERO;
    RH_EACH (entry, form)
        sum = rh_add_term(graph, sum, entry->value, rh_graph_input(graph, entry->index));
    return rh_add_term(graph, sum, constant, RH_ONE);
}

static rh_node_id write_factor(rh_rewriter *rewriter, rh_node_id node)
{
    struct rh_image *image = &rewriter->images[node];
    if (!image->is_written)
        image->node = write_form(rewriter->graph, form_of(rewriter, node), sum_of(rewriter, node)->constant);
    image->is_written = true;
    return image->node;
}

/* In multiplications and additions. A factor that is written already is free. */
static size_t cost_of_factor(rh_rewriter *rewriter, rh_node_id node, rh_node_id sum)
{
    struct rh_image *image = &rewriter->images[node];
    if (image->is_written || image->counted_in == sum) return 0;
    image->counted_in = sum;
    return 2 * (form_of(rewriter, node).count - 1) + (sum_of(rewriter, node)->constant != 0);
}

/* The Hessian straight from the new forms, if they are so short that this costs no more than they do. */
static bool take_short_hessian(rh_rewriter *rewriter, const entry_list *terms, rh_sparse_matrix *hessian)
{
    rh_product_list products = {0};
    for (size_t k = 0; k < terms->count; k++) {
        const rh_node *node = old_node(rewriter, terms->items[k].index);
        const rh_product product = {terms->items[k], form_of(rewriter, node->a), form_of(rewriter, node->b)};
        if (product.a.count * product.b.count > product.a.count + product.b.count) return false;
        RH_PUSH(rewriter->effort, &products, product);
    }
    *hessian = rh_hessian_of(&rewriter->map->adder, &products);
    return true;
}

/* T' H T, where H is the Hessian in the old coordinates and T the map. False if that is too much work. */
static bool map_hessian(rh_rewriter *rewriter, const entry_list *terms, rh_sparse_matrix *hessian)
{
    rh_effort *effort = rewriter->effort;
    rh_product_list products = {0}, halves = {0};
    double work = 0;
    for (size_t k = 0; k < terms->count; k++) {
        const rh_node *node = old_node(rewriter, terms->items[k].index);
        const rh_product product = {terms->items[k], sum_of(rewriter, node->a)->linear,
                                    sum_of(rewriter, node->b)->linear};
        if (product.a.count > RH_LARGEST_BLOCK || product.b.count > RH_LARGEST_BLOCK) return false;
        work += (double)product.a.count * (double)product.b.count;
        RH_PUSH(effort, &products, product);
    }
    if (work > most_expansion_work) return false;
    const rh_sparse_matrix old = rh_hessian_of(&rewriter->old_adder, &products);
    for (size_t i = 0; i < old.count; i++) {
        const rh_entry axis = rh_exact_entry(old.items[i].index, 1);
        const rh_product half = {rh_exact_entry(0, 0.5), rh_map_form(rewriter->map, (rh_sparse){&axis, 1}),
                                 rh_map_form(rewriter->map, old.items[i].vector)};
        work += (double)half.a.count * (double)half.b.count;
        if (work > 2 * most_expansion_work) return false;
        RH_PUSH(effort, &halves, half);
    }
    *hessian = rh_hessian_of(&rewriter->map->adder, &halves);
    return true;
}

/* Whether the polynomial is cheaper term by term than as products of its forms. A tie goes to the forms, since
 * (x - 1000)^2 loses digits when it is multiplied out. */
static bool is_cheaper_by_terms(rh_rewriter *rewriter, rh_node_id sum, const entry_list *terms,
                                rh_sparse_matrix *hessian)
{
    size_t by_forms = 0, by_terms = 0;
    bool has_constants = false;
    for (size_t k = 0; k < terms->count; k++) {
        const rh_node *node = old_node(rewriter, terms->items[k].index);
        by_forms += 3 + cost_of_factor(rewriter, node->a, sum) + cost_of_factor(rewriter, node->b, sum);
        has_constants |= sum_of(rewriter, node->a)->constant != 0 || sum_of(rewriter, node->b)->constant != 0;
    }
    if (terms->count < 2 || !(take_short_hessian(rewriter, terms, hessian) || map_hessian(rewriter, terms, hessian)))
        return false;
    for (size_t i = 0; i < hessian->count; i++)
        by_terms += 2 + hessian->items[i].vector.count + (has_constants ? 2 : 0);
    return by_terms < by_forms;
}

static rh_node_id write_hessian(rh_graph *graph, rh_sparse_matrix hessian)
{
    rh_node_id sum = RH_ZERO;
    for (size_t i = 0; i < hessian.count; i++) {
        const rh_sparse_row *row = &hessian.items[i];
        rh_node_id partner = RH_ZERO;
        RH_EACH (entry, row->vector)
            if (entry->index >= row->index)
                partner = rh_add_term(graph, partner, entry->index == row->index ? entry->value / 2 : entry->value,
                                      rh_graph_input(graph, entry->index));
        sum = rh_add_term(graph, sum, 1, rh_tidy_product(graph, RH_OP_MUL, rh_graph_input(graph, row->index), partner));
    }
    return sum;
}

/* Adds what a quadratic term has of degree 1 to the old adder, and gives its constant. */
static double take_lower_degrees(rh_rewriter *rewriter, rh_entry term)
{
    const rh_node *node = old_node(rewriter, term.index);
    const rh_sum *a = sum_of(rewriter, node->a), *b = sum_of(rewriter, node->b);
    if (b->constant != 0) rh_add_scaled(&rewriter->old_adder, a->linear, term.value * b->constant);
    if (a->constant != 0) rh_add_scaled(&rewriter->old_adder, b->linear, term.value * a->constant);
    return term.value * a->constant * b->constant;
}

static void collect(rh_rewriter *rewriter, entry_list *collected, rh_entry weight, rh_node_id node)
{
    if (rewriter->graph->failed) rh_leave(rewriter->effort, RH_NO_MEMORY);
    RH_PUSH(rewriter->effort, collected, rh_entry_times(peeled(rewriter->graph, node), weight));
}

/* Terms go in the order of their nodes, so that sums which start alike share their start in the new graph too. */
static rh_node_id write_sum(rh_rewriter *rewriter, rh_node_id id)
{
    rh_graph *graph = rewriter->graph;
    const rh_sum *sum = sum_of(rewriter, id);
    if (sum->others.count == 0) return write_factor(rewriter, id);
    entry_list collected = {0}, quadratic = {0}, lowered = {0};
    RH_EACH (term, sum->others) {
        const rh_node *node = old_node(rewriter, term->index);
        if (!is_quadratic(rewriter, term->index))
            collect(rewriter, &collected, *term, rewriter->images[term->index].node);
        else if (form_of(rewriter, node->a).count > 0 && form_of(rewriter, node->b).count > 0)
            RH_PUSH(rewriter->effort, &quadratic, *term);
        else
            RH_PUSH(rewriter->effort, &lowered, *term);
    }
    rh_sparse_matrix hessian = {0};
    const bool is_by_terms = is_cheaper_by_terms(rewriter, id, &quadratic, &hessian);
    double constant = sum->constant;
    for (size_t k = 0; k < lowered.count; k++)
        constant += take_lower_degrees(rewriter, lowered.items[k]);
    for (size_t k = 0; k < quadratic.count; k++) {
        const rh_node *node = old_node(rewriter, quadratic.items[k].index);
        if (is_by_terms) {
            constant += take_lower_degrees(rewriter, quadratic.items[k]);
            continue;
        }
        const rh_node_id a = write_factor(rewriter, node->a), b = write_factor(rewriter, node->b);
        collect(rewriter, &collected, quadratic.items[k], rh_tidy_product(graph, RH_OP_MUL, a, b));
    }
    rh_node_id total = RH_ZERO;
    const rh_sparse terms = rh_merge_entries(collected.items, collected.count);
    RH_EACH (term, terms)
        if (term->index == RH_ONE)
            constant += term->value;
        else
            total = rh_add_term(graph, total, term->value, (rh_node_id)term->index);
    if (is_by_terms) total = rh_add_term(graph, total, 1, write_hessian(graph, hessian));
    rh_add_scaled(&rewriter->old_adder, sum->linear, 1);
    const rh_sparse linear = rh_map_form(rewriter->map, rh_take_sum(&rewriter->old_adder));
    return rh_add_term(graph, total, 1, write_form(graph, linear, constant));
}

static rh_node_id write_operation(rh_rewriter *rewriter, rh_node_id id)
{
    rh_graph *graph = rewriter->graph;
    const rh_node *node = old_node(rewriter, id);
    const rh_node_id a = rewriter->images[node->a].node, b = rewriter->images[node->b].node;
    if (node->op == RH_OP_CONSTANT) return rh_graph_constant(graph, node->value);
    if (node->op == RH_OP_CURVE || node->op == RH_OP_CURVE_SLOPE)
        return rh_graph_curve(graph, node->op, node->index, a);
    if ((node->op == RH_OP_MUL || node->op == RH_OP_DIV) && rewriter->images[id].is_changed)
        return rh_tidy_product(graph, node->op, a, b);
    return rh_op_is_binary(node->op) ? rh_graph_binary(graph, node->op, a, b) : rh_graph_unary(graph, node->op, a);
}

static bool is_written_as_sum(rh_rewriter *rewriter, rh_node_id id)
{
    if (old_node(rewriter, id)->op == RH_OP_INPUT) return true;
    if (!rewriter->images[id].is_changed) return false;
    const rh_sparse terms = sum_of(rewriter, id)->others;
    return terms.count != 1 || terms.entries[0].index != id || is_quadratic(rewriter, id);
}

static void wait_for(rh_rewriter *rewriter, size_t node)
{
    if (!rewriter->images[node].is_written) RH_PUSH(rewriter->effort, &rewriter->waiting, (rh_node_id)node);
}

/* A stack stands in for recursion, as formulas may be of any depth. */
rh_node_id rh_rewrite(rh_rewriter *rewriter, rh_node_id node)
{
    for (wait_for(rewriter, node); rewriter->waiting.count > 0;) {
        const size_t height = rewriter->waiting.count;
        const rh_node_id id = rewriter->waiting.items[height - 1];
        if (rewriter->images[id].is_written) {
            rewriter->waiting.count--;
            continue;
        }
        const bool is_sum = is_written_as_sum(rewriter, id);
        if (is_sum) {
            const rh_sparse terms = sum_of(rewriter, id)->others;
            for (size_t k = terms.count; k-- > 0;)
                if (!is_quadratic(rewriter, terms.entries[k].index)) wait_for(rewriter, terms.entries[k].index);
        } else {
            wait_for(rewriter, old_node(rewriter, id)->b);
            wait_for(rewriter, old_node(rewriter, id)->a);
        }
        if (rewriter->waiting.count > height) continue;
        rewriter->images[id].node = is_sum ? write_sum(rewriter, id) : write_operation(rewriter, id);
        rewriter->images[id].is_written = true;
        if (rewriter->graph->failed) rh_leave(rewriter->effort, RH_NO_MEMORY);
        if (rewriter->graph->count > rewriter->most_nodes) rh_leave(rewriter->effort, RH_GIVEN_UP);
    }
    return rewriter->images[node].node;
}
