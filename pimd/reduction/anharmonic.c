/* The kept span only grows, so what has been found of a node stays true, if no longer sharp. A product such as x * q *
 * q can be made harmonic by keeping either factor. So what must be kept in any case comes first: the arguments of
 * functions, then what is squared twice, and only then the other products. */
#include "pimd/reduction/anharmonic.h"

#include <stdlib.h>

typedef struct {
    rh_effort *effort;
    const rh_case *c;
    rh_sums *sums;
    rh_subspace kept;
    rh_adder adder, node_adder;
    rh_mode_degree *dependence;
    bool *is_kept, *is_term, *is_operand; /* for each node; an element of V counts as an operand */
    rh_sparse *forms;                     /* for each node whose form has been asked for */
    RH_LIST(rh_node_id) waiting;
} analysis;

static const rh_sum *sum_of(analysis *in, size_t node)
{
    return rh_expand(in->effort, in->sums, (rh_node_id)node);
}

/* A node's linear part, as a mass-weighted direction. */
static rh_sparse form_of(analysis *in, rh_node_id node)
{
    const rh_sparse linear = sum_of(in, node)->linear;
    if (in->forms[node].entries || linear.count == 0) return in->forms[node];
    RH_EACH (entry, linear)
        rh_add_entry(&in->adder,
                     rh_entry_times(*entry, rh_exact_entry(0, 1 / sqrt(in->c->coordinates[entry->index].mass))));
    return in->forms[node] = rh_take_sum(&in->adder);
}

static void keep_later(analysis *in, rh_node_id node)
{
    if (!in->is_kept[node]) RH_PUSH(in->effort, &in->waiting, node);
    in->is_kept[node] = true;
    in->dependence[node] = RH_FIXED;
}

static void keep_terms_later(analysis *in, rh_node_id node)
{
    const rh_sparse terms = sum_of(in, node)->others;
    RH_EACH (term, terms) {
        in->dependence[term->index] = RH_FIXED;
        keep_later(in, in->c->graph.nodes[term->index].a);
        keep_later(in, in->c->graph.nodes[term->index].b);
    }
}

static void keep_waiting(analysis *in)
{
    while (in->waiting.count > 0) {
        const rh_node_id node = in->waiting.items[--in->waiting.count];
        rh_extend_span(&in->kept, form_of(in, node));
        keep_terms_later(in, node);
    }
}

static void keep_matrix(analysis *in, const rh_matrix *matrix)
{
    for (size_t i = 0; i < matrix->count; i++) {
        keep_later(in, matrix->elements[i].value.re);
        keep_later(in, matrix->elements[i].value.im);
    }
    keep_waiting(in);
}

/* The real part of each level's own element. */
static rh_node_id *diagonal_of(analysis *in, const rh_matrix *matrix)
{
    rh_node_id *diagonal = RH_SCRATCH(in->effort, rh_node_id, in->c->levels);
    for (size_t i = 0; i < matrix->count; i++)
        if (matrix->elements[i].row == matrix->elements[i].column)
            diagonal[matrix->elements[i].row] = matrix->elements[i].value.re;
    return diagonal;
}

/* All of it but a linear form that is the same on every level. */
static void keep_observable(analysis *in, const rh_matrix *observable)
{
    for (size_t i = 0; i < observable->count; i++)
        if (observable->elements[i].row != observable->elements[i].column)
            keep_matrix(in, &(rh_matrix){.elements = &observable->elements[i], .count = 1});
    const rh_node_id *diagonal = diagonal_of(in, observable);
    for (size_t level = 0; level < in->c->levels; level++) {
        keep_terms_later(in, diagonal[level]);
        keep_waiting(in);
        const rh_sparse own = form_of(in, diagonal[level]), first = form_of(in, diagonal[0]);
        rh_add_scaled(&in->adder, own, 1);
        rh_add_scaled(&in->adder, first, -1);
        rh_extend_span(&in->kept, rh_take_sum(&in->adder));
    }
}

/* Marks the sums and the terms that V is made of, and keeps the arguments of its functions and its divisors. */
static void keep_arguments(analysis *in)
{
    const rh_matrix *potential = &in->c->potential;
    for (size_t i = 0; i < potential->count; i++)
        in->is_operand[potential->elements[i].value.re] = in->is_operand[potential->elements[i].value.im] = true;
    for (size_t id = in->c->graph.count; id-- > 0;) {
        const rh_sparse terms = in->is_operand[id] ? sum_of(in, id)->others : (rh_sparse){0};
        RH_EACH (term, terms)
            in->is_term[term->index] = true;
        if (!in->is_term[id]) continue;
        const rh_node *node = &in->c->graph.nodes[id];
        if (node->op == RH_OP_MUL || node->op == RH_OP_DIV)
            in->is_operand[node->a] = true;
        else
            keep_later(in, node->a);
        if (node->op == RH_OP_MUL)
            in->is_operand[node->b] = true;
        else
            keep_later(in, node->b);
    }
    keep_waiting(in);
}

static rh_mode_degree dependence_of_sum(analysis *in, rh_node_id node)
{
    rh_mode_degree most = RH_FIXED;
    const rh_sparse terms = sum_of(in, node)->others;
    RH_EACH (term, terms)
        if (in->dependence[term->index] > most) most = in->dependence[term->index];
    return most == RH_FIXED && rh_outside_span(&in->kept, form_of(in, node)).count > 0 ? RH_AFFINE : most;
}

static bool is_harmonic_product(rh_mode_degree a, rh_mode_degree b)
{
    if (a == RH_FIXED || b == RH_FIXED) return a != RH_HARMONIC && b != RH_HARMONIC;
    return a == RH_AFFINE && b == RH_AFFINE;
}

/* Leaves only the node's linear part free, as x is in (x - q^2)^2. */
static void make_affine(analysis *in, rh_node_id node)
{
    keep_terms_later(in, node);
    keep_waiting(in);
    in->dependence[node] = dependence_of_sum(in, node);
}

/* The divisor of a quotient and the arguments of a function are kept already, so they are products too. */
static rh_mode_degree dependence_of_term(analysis *in, const rh_node *node, bool mends_only_squares)
{
    const rh_mode_degree *a = &in->dependence[node->a], *b = &in->dependence[node->b];
    if (!is_harmonic_product(*a, *b)) {
        if (mends_only_squares && node->a != node->b) return RH_HARMONIC;
        if (*a == RH_HARMONIC) make_affine(in, node->a);
        if (*b == RH_HARMONIC) make_affine(in, node->b);
        if (!is_harmonic_product(*a, *b)) make_affine(in, node->a);
        if (!is_harmonic_product(*a, *b)) make_affine(in, node->b);
    }
    if (*a == RH_FIXED && *b == RH_FIXED) return RH_FIXED;
    return *a == RH_FIXED || *b == RH_FIXED ? RH_SLOPING : RH_HARMONIC;
}

static void find_dependence(analysis *in, bool mends_only_squares)
{
    for (rh_node_id id = 0; id < in->c->graph.count; id++) {
        if (in->is_term[id])
            in->dependence[id] = dependence_of_term(in, &in->c->graph.nodes[id], mends_only_squares);
        else if (in->is_operand[id] && !in->is_kept[id])
            in->dependence[id] = dependence_of_sum(in, id);
    }
}

/* The form without its entries on kept axes, which need not be in any block. */
static rh_sparse off_kept_axes(analysis *in, rh_sparse form)
{
    RH_EACH (entry, form)
        if (!in->kept.has_axis[entry->index]) rh_add_entry(&in->adder, *entry);
    return rh_take_sum(&in->adder);
}

static void add_harmonic_terms(analysis *in, rh_node_id node, double sign)
{
    const rh_sparse terms = sum_of(in, node)->others;
    rh_spend(in->effort, (double)terms.count);
    RH_EACH (term, terms)
        if (in->dependence[term->index] == RH_HARMONIC)
            rh_add_entry(&in->node_adder, rh_entry_times(*term, rh_exact_entry(0, sign)));
}

/* Of `node` less `other`. A product too wide for a block is kept instead. */
static rh_sparse_matrix hessian_of(analysis *in, rh_node_id node, rh_node_id other, bool is_projected)
{
    add_harmonic_terms(in, node, 1);
    add_harmonic_terms(in, other, -1);
    const rh_sparse terms = rh_take_sum(&in->node_adder);
    rh_product_list products = {0};
    RH_EACH (term, terms) {
        const rh_node *factors = &in->c->graph.nodes[term->index];
        rh_sparse forms[2];
        for (size_t k = 0; k < 2; k++) {
            const rh_sparse form = form_of(in, k ? factors->b : factors->a);
            forms[k] = k && factors->a == factors->b ? forms[0]
                       : is_projected                ? rh_outside_span(&in->kept, form)
                                                     : off_kept_axes(in, form);
        }
        if (forms[0].count > RH_LARGEST_BLOCK || forms[1].count > RH_LARGEST_BLOCK)
            rh_extend_span(&in->kept, forms[forms[1].count < forms[0].count]);
        else
            RH_PUSH(in->effort, &products, (rh_product){.weight = *term, .a = forms[0], .b = forms[1]});
    }
    return products.count ? rh_hessian_of(&in->adder, &products) : (rh_sparse_matrix){0};
}

/* The largest rows go first, as their directions are the best known. */
static void keep_curvature(analysis *in, rh_node_id node, rh_node_id other)
{
    const rh_sparse_matrix difference = hessian_of(in, node, other, true);
    if (difference.count == 0) return;
    size_t largest = 0;
    for (size_t i = 1; i < difference.count; i++)
        if (fabs(rh_largest_entry(difference.items[i].vector).value) >
            fabs(rh_largest_entry(difference.items[largest].vector).value))
            largest = i;
    for (size_t i = 0; i < difference.count; i++)
        rh_extend_span(&in->kept, difference.items[(largest + i) % difference.count].vector);
}

static void keep_given(analysis *in, rh_must_keep keep)
{
    const rh_case *c = in->c;
    for (size_t j = 0; j < c->dimension; j++)
        in->kept.has_axis[j] = c->coordinates[j].boundary != RH_OPEN || (keep.coordinates && keep.coordinates[j]);
    for (size_t i = 0; i < c->bath_count; i++)
        keep_matrix(in, &c->baths[i].coupling);
    for (size_t i = 0; i < c->observable_count && keep.operators; i++)
        if (keep.operators[i]) keep_matrix(in, &c->observables[i]);
}

rh_anharmonic_part rh_find_anharmonic_part(rh_effort *effort, const rh_case *c, rh_sums *sums, rh_must_keep keep,
                                           bool is_by_axes)
{
    const size_t count = c->graph.count;
    analysis in = {.effort = effort,
                   .c = c,
                   .sums = sums,
                   .kept = rh_subspace_new(effort, c->dimension, is_by_axes),
                   .adder = rh_adder_new(effort, c->dimension),
                   .node_adder = rh_adder_new(effort, count),
                   .dependence = RH_SCRATCH(effort, rh_mode_degree, count),
                   .is_kept = RH_SCRATCH(effort, bool, count),
                   .is_term = RH_SCRATCH(effort, bool, count),
                   .is_operand = RH_SCRATCH(effort, bool, count),
                   .forms = RH_SCRATCH(effort, rh_sparse, count)};
    keep_given(&in, keep);
    keep_arguments(&in);
    find_dependence(&in, true);
    for (size_t i = 0; i < c->observable_count; i++)
        if (!keep.observables || keep.observables[i]) keep_observable(&in, &c->observables[i]);
    find_dependence(&in, false);
    find_dependence(&in, false); /* sharpens what later products have changed */
    const rh_node_id *diagonal = diagonal_of(&in, &c->potential);
    for (size_t level = 1; level < c->levels; level++)
        keep_curvature(&in, diagonal[level], diagonal[0]);
    for (size_t i = 0; i < c->potential.count; i++) {
        const rh_element *element = &c->potential.elements[i];
        if (element->row == element->column) continue;
        keep_curvature(&in, element->value.re, RH_ZERO);
        keep_curvature(&in, element->value.im, RH_ZERO);
    }
    const rh_sparse_matrix hessian = hessian_of(&in, diagonal[0], RH_ZERO, false);
    return (rh_anharmonic_part){.kept = in.kept, .dependence = in.dependence, .hessian = hessian};
}
