#include "pimd/plan/sites.h"

#include "pimd/plan/force_table.h"
#include "pimd/plan/links.h"

#include <stdlib.h>

/* Past this many functions, a row of the table is no quicker than the formulas. */
enum { MOST_TABLED = 20 };

static rh_algebra *open_algebra(rh_plan *plan)
{
    rh_algebra *g = calloc(1, sizeof *g);
    if (!g) {
        plan->pool.failed = true;
        return NULL;
    }
    rh_graph_init(&g->graph);
    g->levels = plan->levels;
    return g;
}

static void close_algebra(rh_plan *plan, rh_algebra *g)
{
    if (g->pool.failed || g->graph.failed) plan->pool.failed = true;
    rh_graph_free(&g->graph);
    rh_pool_free(&g->pool);
    free(g);
}

static void set_hermitian(rh_algebra *g, rh_complex_node *matrix, size_t i, size_t j, rh_complex_node value)
{
    matrix[j * g->levels + i] = conjugate(g, value);
    matrix[i * g->levels + j] = value;
}

/* One of the case's matrices, at the bead whose inputs start at `first`. */
static rh_complex_node *import(const rh_plan *plan, rh_algebra *g, const rh_matrix *source, size_t first)
{
    rh_complex_node *matrix = rh_symbolic_zeros(g);
    rh_node_id *inputs = RH_NEW(&g->pool, rh_node_id, plan->dimension);
    rh_node_id *roots = RH_NEW(&g->pool, rh_node_id, 2 * source->count);
    rh_node_id *copies = RH_NEW(&g->pool, rh_node_id, 2 * source->count);
    if (g->pool.failed) return matrix;
    for (size_t j = 0; j < plan->dimension; j++)
        inputs[j] = rh_graph_input(&g->graph, first + j);
    for (size_t e = 0; e < source->count; e++) {
        roots[2 * e] = source->elements[e].value.re;
        roots[2 * e + 1] = source->elements[e].value.im;
    }
    rh_graph_import(&g->graph, &plan->c->graph, inputs, roots, 2 * source->count, copies);
    for (size_t e = 0; e < source->count; e++)
        set_hermitian(g, matrix, source->elements[e].row, source->elements[e].column,
                      (rh_complex_node){copies[2 * e], copies[2 * e + 1]});
    return matrix;
}

static rh_complex_node *potential_at(const rh_plan *plan, rh_algebra *g, size_t first)
{
    if (!plan->c->source) return import(plan, g, &plan->c->potential, first);
    const size_t m = plan->levels, parts = plan->c->potential.is_complex ? 2 : 1;
    rh_complex_node *matrix = rh_symbolic_zeros(g);
    for (size_t i = 0; i < m; i++) {
        for (size_t j = i; j < m; j++) {
            const size_t input = first + plan->dimension + (i * m + j) * parts;
            const rh_node_id im = parts == 2 && i != j ? rh_graph_input(&g->graph, input + 1) : RH_ZERO;
            set_hermitian(g, matrix, i, j, (rh_complex_node){rh_graph_input(&g->graph, input), im});
        }
    }
    return matrix;
}

static bool can_table(const rh_plan *plan, size_t functions)
{
    return plan->point_inputs == 1 && functions > 0 && functions <= MOST_TABLED;
}

static rh_table_request table_request(const rh_plan *plan, rh_fit first_fit, rh_fit other_fit)
{
    const rh_extent *extent = &plan->survey->extents[0];
    return (rh_table_request){.curves = plan->c->curves,
                              .first_fit = first_fit,
                              .other_fit = other_fit,
                              .lower = extent->lower,
                              .upper = extent->upper};
}

static rh_link_formula link_formula(const rh_plan *plan, rh_algebra *g, rh_link kind, double b, bool adiabatic)
{
    const rh_link_recipe recipe = {
        kind, b, plan->reference, plan->floor / (double)plan->beads, plan->survey->coupling, plan->survey->gap};
    const rh_complex_node *potential = potential_at(plan, g, 0);
    if (adiabatic) return rh_link_adiabatic(g, potential, potential_at(plan, g, plan->point_inputs), &recipe);
    rh_link_formula link = rh_link_diabatic(g, potential, &recipe);
    if (plan->point_inputs == 1 && plan->levels > 1) rh_link_normalise(g, &link);
    return link;
}

static void pack(rh_layout layout, const rh_complex_node *matrix, rh_node_id *slots)
{
    for (size_t i = 0; i < layout.levels; i++) {
        for (size_t j = layout.is_hermitian ? i : 0; j < layout.levels; j++) {
            slots[rh_real_slot(layout, i, j)] = matrix[i * layout.levels + j].re;
            if (layout.is_complex && !(layout.is_hermitian && i == j))
                slots[rh_imaginary_slot(layout, i, j)] = matrix[i * layout.levels + j].im;
        }
    }
}

rh_site rh_link_site(rh_plan *plan, rh_link kind, double b, rh_site_role role)
{
    rh_site site = {0};
    rh_algebra *g = open_algebra(plan);
    if (!g) return site;
    const bool adiabatic = plan->adiabatic && role != RH_SUMMED_SITE, weights = plan->hops && role == RH_MOTION_SITE;
    const rh_layout layout = {plan->levels, !adiabatic, plan->c->potential.is_complex && !weights};
    const size_t count = rh_slot_count(layout);
    const rh_link_formula link = link_formula(plan, g, kind, b, adiabatic);
    rh_node_id *slots = RH_NEW(&g->pool, rh_node_id, count);
    if (!g->pool.failed) {
        slots[RH_ACTION_SLOT] = link.action;
        pack(layout, weights ? link.weight : link.matrix, slots);
        /* W_N[A] divides by a weight, however small, so those links must be good to a fraction of themselves. */
        const bool is_divided = weights || (role == RH_PATH_SITE && plan->floor == 0);
        const rh_table_request table =
            table_request(plan, RH_FIT_ABSOLUTE, is_divided ? RH_FIT_TO_VALUE : RH_FIT_TO_NEIGHBOURHOOD);
        site = rh_site_compile(&(rh_site_request){&g->graph, slots, count, plan->inputs, role == RH_MOTION_SITE,
                                                  can_table(plan, count) && !adiabatic ? &table : NULL},
                               &plan->pool);
        site.layout = layout;
    }
    close_algebra(plan, g);
    return site;
}

rh_cubics rh_link_force_table(rh_plan *plan, rh_link kind)
{
    rh_algebra *g = open_algebra(plan);
    if (!g) return (rh_cubics){0};
    const rh_link_formula link = link_formula(plan, g, kind, plan->b, false);
    const rh_node_id weights[RH_LINK_ELEMENTS] = {link.weight[0].re, link.weight[1].re, link.weight[3].re};
    rh_node_id logarithms[RH_LINK_ELEMENTS];
    for (size_t e = 0; e < RH_LINK_ELEMENTS; e++)
        logarithms[e] = minus(g, apply(g, RH_OP_LOG, weights[e]), link.action);
    rh_table_request request = table_request(plan, RH_FIT_ABSOLUTE, RH_FIT_ABSOLUTE);
    request.graph = &g->graph;
    request.functions = logarithms;
    request.count = RH_LINK_ELEMENTS;
    const rh_cubics fitted = rh_table_build(&request, &g->pool), table = rh_force_table(&fitted, &plan->pool);
    close_algebra(plan, g);
    return table;
}

typedef struct {
    rh_plan *plan;
    rh_algebra *g;
    const rh_complex_node *states; /* the adiabatic ones, as columns, once they are needed */
    bool is_adiabatic;             /* the basis that the observables are wanted in */
    rh_term *terms;
    rh_node_id *outputs;
    size_t term_count, output_count;
} observer;

static const rh_complex_node *adiabatic_states(observer *o)
{
    rh_node_id energies[RH_MAX_LEVELS];
    if (!o->states) o->states = rh_symbolic_eigen(o->g, potential_at(o->plan, o->g, 0), energies);
    return o->states;
}

/* A quantity's matrix in the basis wanted, or NULL if it is no matrix. */
static const rh_complex_node *matrix_of(observer *o, const rh_quantity *quantity)
{
    rh_algebra *g = o->g;
    if (!(quantity->kind & (RH_OBSERVABLE | RH_POPULATION | RH_ADIABATIC_POPULATION))) return NULL;
    rh_complex_node *matrix = rh_symbolic_zeros(g);
    if (quantity->kind == RH_OBSERVABLE)
        matrix = import(o->plan, g, &o->plan->c->observables[quantity->index], 0);
    else
        matrix[quantity->index * (g->levels + 1)].re = RH_ONE;
    if ((quantity->kind == RH_ADIABATIC_POPULATION) == o->is_adiabatic) return matrix;
    const rh_complex_node *states = adiabatic_states(o), *adjoint = rh_symbolic_adjoint(g, states);
    const rh_complex_node *left = o->is_adiabatic ? adjoint : states, *right = o->is_adiabatic ? states : adjoint;
    return rh_symbolic_product(g, rh_symbolic_product(g, left, matrix, false), right, true);
}

static void add_terms(observer *o, size_t channel, const rh_node_id *slots, size_t count)
{
    for (size_t slot = RH_MATRIX_SLOT; slot < count; slot++) {
        if (slots[slot] == RH_ZERO) continue;
        const rh_node *node = &o->g->graph.nodes[slots[slot]];
        const bool is_constant = node->op == RH_OP_CONSTANT;
        if (!is_constant && (o->output_count == 0 || o->outputs[o->output_count - 1] != slots[slot]))
            o->outputs[o->output_count++] = slots[slot];
        o->terms[o->term_count++] = (rh_term){channel, slot, is_constant, node->value, o->output_count - 1};
    }
}

void rh_observable_site(rh_plan *plan, rh_quantity_list quantities)
{
    rh_algebra *g = open_algebra(plan);
    if (!g) return;
    rh_estimators *estimators = &plan->estimators;
    /* With a real potential the density matrix is real, and an observable's imaginary part averages to nothing. */
    const rh_layout layout = {plan->levels, true, plan->c->potential.is_complex};
    const size_t count = rh_slot_count(layout);
    rh_node_id *slots = RH_NEW(&g->pool, rh_node_id, count);
    observer o = {plan,
                  g,
                  NULL,
                  plan->adiabatic && estimators->follows_path,
                  RH_NEW(&plan->pool, rh_term, count * quantities.count),
                  RH_NEW(&g->pool, rh_node_id, count * quantities.count),
                  0,
                  0};
    for (size_t channel = 0; channel < quantities.count && !g->pool.failed && o.terms; channel++) {
        const rh_complex_node *matrix = matrix_of(&o, &quantities.items[channel]);
        if (!matrix) continue;
        pack(layout, matrix, slots);
        add_terms(&o, channel, slots, count);
    }
    const rh_table_request table = table_request(plan, RH_FIT_TO_NEIGHBOURHOOD, RH_FIT_TO_NEIGHBOURHOOD);
    estimators->observables =
        rh_site_compile(&(rh_site_request){&g->graph, o.outputs, o.output_count, plan->inputs, false,
                                           can_table(plan, o.output_count) ? &table : NULL},
                        &plan->pool);
    estimators->terms = o.terms;
    estimators->term_count = o.term_count;
    close_algebra(plan, g);
}
