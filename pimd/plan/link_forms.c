#include "pimd/plan/link_forms.h"

#include "pimd/links/link_matrix.h"

#include <math.h>

bool rh_has_constant_couplings(const rh_case *c)
{
    double unused = 0;
    for (const rh_element *e = c->potential.elements; e < c->potential.elements + c->potential.count; e++)
        if (e->row != e->column && !(rh_graph_is_constant(&c->graph, e->value.re, &unused) &&
                                     rh_graph_is_constant(&c->graph, e->value.im, &unused)))
            return false;
    return !c->source;
}

bool rh_splits_off_fields(const rh_system *system)
{
    return system->nuclei == 0 && rh_has_constant_couplings(&system->c);
}

/* The most levels that are coupled to each other, directly or through others. */
static size_t largest_block(const rh_case *c)
{
    size_t block_of[RH_MAX_LEVELS], sizes[RH_MAX_LEVELS] = {0}, largest = 0;
    for (size_t i = 0; i < c->levels; i++)
        block_of[i] = i;
    for (const rh_element *e = c->potential.elements; e < c->potential.elements + c->potential.count; e++) {
        const size_t kept = block_of[e->row], joined = block_of[e->column];
        for (size_t i = 0; i < c->levels && kept != joined; i++)
            if (block_of[i] == joined) block_of[i] = kept;
    }
    for (size_t i = 0; i < c->levels; i++)
        if (++sizes[block_of[i]] > largest) largest = sizes[block_of[i]];
    return c->source ? c->levels : largest;
}

/* Formulas cost nothing for the zeros between small blocks. A rough potential is probed through the elements of its
 * links. */
static rh_link_form form_for(const rh_plan *plan)
{
    const rh_scheme *scheme = &plan->scheme;
    const bool is_split = scheme->link == RH_LINK_SPLIT;
    if (scheme->is_rough || scheme->adiabatic || scheme->link == RH_LINK_TRUNCATED) return RH_BY_TAPE;
    if (is_split && rh_splits_off_fields(plan->system)) return RH_FACTORS_ONE_SIDE;
    if (plan->levels <= RH_MOST_LEVELS_BY_TAPE || scheme->rules != RH_LATEST_RULES) return RH_BY_TAPE;
    if (is_split && rh_has_constant_couplings(plan->c)) return RH_FACTORS_BOTH_SIDES;
    if (largest_block(plan->c) <= RH_MOST_LEVELS_BY_TAPE) return RH_BY_TAPE;
    const rh_link_recipe of_coarsest_view = {.beta_n = ldexp(plan->beta_n, RH_MAX_RESOLUTIONS - 1),
                                             .coupling = plan->survey->couplings.norm};
    if (!rh_link_is_of_order_one(&of_coarsest_view)) return RH_BY_TAPE;
    return is_split ? RH_SPLIT_EXPONENTIAL : RH_EXACT_EXPONENTIAL;
}

double *rh_constant_couplings(const rh_plan *plan, rh_pool *pool)
{
    const rh_case *c = plan->c;
    const rh_matrix *part = &c->potential;
    const size_t levels = plan->levels, order = rh_core_order(plan);
    double *matrix = RH_NEW(pool, double, order *order);
    for (const rh_element *e = part->elements; e < part->elements + part->count && matrix; e++) {
        if (e->row == e->column) continue;
        const double re = c->graph.nodes[e->value.re].value, im = c->graph.nodes[e->value.im].value;
        const size_t i = e->row, j = e->column;
        for (size_t half = 0; half < order; half += levels)
            matrix[(half + i) * order + half + j] = matrix[(half + j) * order + half + i] = re;
        if (order == levels) continue;
        matrix[i * order + levels + j] = matrix[(levels + j) * order + i] = im;
        matrix[j * order + levels + i] = matrix[(levels + i) * order + j] = -im;
    }
    return matrix;
}

void rh_choose_link_form(rh_plan *plan)
{
    plan->links.form = form_for(plan);
    if (!rh_is_factored(plan->links.form)) return;
    const size_t order = rh_core_order(plan);
    double *elements = rh_constant_couplings(plan, &plan->pool);
    if (plan->links.form == RH_FACTORS_ONE_SIDE) plan->links.lone_levels = rh_find_lone_levels(plan->c, &plan->pool);
    for (size_t i = 0; i < order && plan->links.lone_levels; i++)
        elements[i * (order + 1)] = plan->links.lone_levels[i % plan->levels].floor;
    plan->links.constant = rh_constant_matrix_make(order, elements, &plan->pool);
}
