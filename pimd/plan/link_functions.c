#include "pimd/plan/link_functions.h"

#include "pimd/links/force_table.h"
#include "pimd/links/link_matrix.h"
#include "pimd/links/nesting.h"
#include "pimd/plan/bead_formulas.h"

#include <math.h>

static const double most_expanded_action = 100; /* (x - centre)^2 loses two digits if it is multiplied out up to here */
enum { FEWEST_NESTED = 4 };                     /* coordinates: with fewer there is little to gain */

static rh_link_formula link_of(const rh_plan *plan, rh_symbolic *algebra, const rh_complex_node *potential,
                               double beta_n, bool adiabatic)
{
    const rh_link_recipe recipe = {.kind = plan->scheme.link,
                                   .beta_n = beta_n,
                                   .reference = plan->reference,
                                   .floor = plan->scheme.floor / (double)plan->beads,
                                   .coupling = plan->survey->couplings.norm,
                                   .gap = plan->survey->couplings.gap};
    if (adiabatic)
        return rh_link_adiabatic(algebra, potential, rh_potential_at(plan->c, algebra, plan->links.point_inputs),
                                 &recipe);
    const bool is_closed = plan->levels == 2 && recipe.kind == RH_LINK_EXACT && !plan->scheme.hops &&
                           !plan->scheme.is_rough && plan->scheme.rules == RH_LATEST_RULES &&
                           plan->links.point_inputs > 1;
    rh_link_formula link =
        is_closed ? rh_link_of_two_levels(algebra, potential, &recipe) : rh_link_diabatic(algebra, potential, &recipe);
    if (plan->links.point_inputs == 1 && plan->levels > 1) rh_link_normalise(algebra, &link);
    return link;
}

/* The potential of the Gaussian's oscillators, in powers that can cancel those of V. */
static rh_node_id held_by_springs(const rh_plan *plan, rh_symbolic *algebra)
{
    rh_node_id sum = RH_ZERO;
    for (size_t j = 0; j < plan->system->nuclei && plan->gaussian.oscillator_count; j++) {
        const rh_direction *direction = &plan->gaussian.directions[j];
        const rh_oscillator own = direction->oscillator;
        const double half_spring = direction->mass * own.frequency * own.frequency / 2;
        const double centre_action = plan->c->beta * half_spring * own.centre * own.centre;
        const double origin = centre_action > most_expanded_action ? own.centre : 0, rest = own.centre - origin;
        const rh_node_id x = minus(algebra, rh_graph_input(&algebra->graph, j), number(algebra, origin));
        const rh_node_id square = plus(algebra, times(algebra, x, x),
                                       plus(algebra, scaled(algebra, -2 * rest, x), number(algebra, rest * rest)));
        sum = plus(algebra, sum, scaled(algebra, half_spring, square));
    }
    return sum;
}

static const rh_complex_node *potential_for(const rh_plan *plan, rh_symbolic *algebra, const rh_link_request *request)
{
    rh_complex_node *potential = rh_potential_at(plan->c, algebra, 0);
    const rh_node_id held = held_by_springs(plan, algebra);
    for (size_t e = 0; e < plan->levels * plan->levels; e += plan->levels + 1)
        potential[e].re = minus(algebra, potential[e].re, held);
    if (plan->scheme.rules == RH_LATEST_RULES && plan->system->nuclei >= FEWEST_NESTED)
        rh_nest_quadratics(algebra, potential, plan->links.point_inputs);
    if (request->extra_counterterms == 0) return potential;
    const rh_complex_node *counterterms = rh_case_matrix_at(plan->c, algebra, &plan->system->counterterms, 0);
    const rh_node_id extra = number(algebra, request->extra_counterterms);
    for (size_t e = 0; e < plan->levels * plan->levels; e++)
        potential[e] = complex_plus(algebra, potential[e], complex_scaled(algebra, extra, counterterms[e]));
    return potential;
}

/* The action, and then the exponent of each level. Returns the core. */
static const double *write_factors(rh_plan *plan, rh_symbolic *algebra, const rh_link_request *request,
                                   rh_node_id *slots)
{
    const size_t levels = plan->levels;
    const bool is_one_sided = plan->links.form == RH_FACTORS_ONE_SIDE;
    const rh_complex_node *potential = potential_for(plan, algebra, request);
    for (size_t i = 0; i < levels; i++) {
        const rh_node_id origin = number(algebra, is_one_sided ? plan->links.lone_levels[i].floor : plan->reference);
        slots[RH_MATRIX_SLOT + i] = scaled(algebra, -request->beta_n / (is_one_sided ? 1 : 2),
                                           minus(algebra, potential[i * (levels + 1)].re, origin));
    }
    const double lowest = plan->links.constant.values[0] - (is_one_sided ? plan->reference : 0);
    slots[RH_ACTION_SLOT] = number(algebra, request->beta_n * lowest);
    return rh_constant_exponential(&plan->links.constant, request->beta_n, &plan->pool);
}

static void write_exponent(const rh_plan *plan, rh_symbolic *algebra, const rh_link_request *request,
                           rh_link_layout layout, rh_node_id *slots)
{
    const rh_complex_node *potential = potential_for(plan, algebra, request);
    rh_complex_node *exponent = rh_symbolic_zeros(algebra);
    for (size_t e = 0; e < plan->levels * plan->levels; e++) {
        exponent[e] = potential[e];
        if (e % (plan->levels + 1) == 0)
            exponent[e].re = minus(algebra, exponent[e].re, number(algebra, plan->reference));
        exponent[e] = complex_scaled(algebra, number(algebra, -request->beta_n), exponent[e]);
    }
    rh_pack_slots(layout, exponent, slots);
}

/* In a form that the kernel finishes. */
static rh_bead_function compile_for_kernel(rh_plan *plan, rh_symbolic *algebra, const rh_link_request *request)
{
    const rh_link_form form = plan->links.form;
    const rh_link_layout layout = {
        .levels = plan->levels, .is_hermitian = true, .is_complex = plan->c->potential.is_complex};
    const size_t count = rh_is_factored(form) ? RH_MATRIX_SLOT + plan->levels : rh_slot_count(layout);
    rh_node_id *slots = RH_NEW(&algebra->pool, rh_node_id, count);
    if (!slots) return (rh_bead_function){0};
    const double *core = rh_is_factored(form) ? write_factors(plan, algebra, request, slots) : NULL;
    if (!rh_is_factored(form)) write_exponent(plan, algebra, request, layout, slots);
    rh_bead_function function =
        rh_compile_for_plan(plan, (rh_bead_function_request){.graph = &algebra->graph,
                                                             .outputs = slots,
                                                             .output_count = count,
                                                             .curves = request->curves,
                                                             .with_gradient = request->role == RH_MOTION_LINK});
    function.layout = layout;
    function.form = form;
    function.core = core;
    function.rows += count;
    if (function.rows > plan->room.rows) plan->room.rows = function.rows;
    return function;
}

static rh_link_formula link_formula(rh_plan *plan, rh_symbolic *algebra, const rh_link_request *request, bool adiabatic)
{
    if (!rh_is_factored(plan->links.form))
        return link_of(plan, algebra, potential_for(plan, algebra, request), request->beta_n, adiabatic);
    rh_node_id slots[RH_MATRIX_SLOT + RH_MAX_LEVELS];
    const rh_link_factors factors = {.core = write_factors(plan, algebra, request, slots),
                                     .exponents = slots + RH_MATRIX_SLOT,
                                     .is_complex = plan->c->potential.is_complex,
                                     .is_one_sided = plan->links.form == RH_FACTORS_ONE_SIDE,
                                     .floor = plan->scheme.floor / (double)plan->beads};
    if (!factors.core) return (rh_link_formula){.matrix = algebra->spare, .weight = algebra->spare};
    rh_link_formula link = rh_link_from_factors(algebra, &factors);
    link.action = plus(algebra, link.action, slots[RH_ACTION_SLOT]);
    return link;
}

static rh_bead_function compile_in_full(rh_plan *plan, rh_symbolic *algebra, const rh_link_request *request)
{
    const rh_link_role role = request->role;
    const bool adiabatic = plan->scheme.adiabatic && role != RH_SUMMED_LINK;
    const bool gives_weights = plan->scheme.hops && role == RH_MOTION_LINK;
    const rh_link_layout layout = {.levels = plan->levels,
                                   .is_hermitian = !adiabatic && plan->links.form != RH_FACTORS_ONE_SIDE,
                                   .is_complex = plan->c->potential.is_complex && !gives_weights};
    const rh_link_formula link = link_formula(plan, algebra, request, adiabatic);
    rh_node_id *slots = RH_NEW(&algebra->pool, rh_node_id, rh_slot_count(layout));
    if (algebra->pool.failed) return (rh_bead_function){0};
    slots[RH_ACTION_SLOT] = link.action;
    rh_pack_slots(layout, gives_weights ? link.weight : link.matrix, slots);
    /* W_N[A] divides by a weight, however small, so those links must be good to a fraction of themselves. */
    const bool is_divided = gives_weights || (role == RH_PATH_LINK && plan->scheme.floor == 0);
    const rh_cubics_request table =
        rh_table_request(plan, RH_FIT_ABSOLUTE, is_divided ? RH_FIT_TO_VALUE : RH_FIT_TO_NEIGHBOURHOOD);
    rh_bead_function function =
        rh_compile_for_plan(plan, (rh_bead_function_request){.graph = &algebra->graph,
                                                             .outputs = slots,
                                                             .output_count = rh_slot_count(layout),
                                                             .curves = request->curves,
                                                             .with_gradient = role == RH_MOTION_LINK,
                                                             .table = layout.is_hermitian ? &table : NULL});
    function.layout = layout;
    return function;
}

rh_bead_function rh_link_compile(rh_plan *plan, rh_link_request request)
{
    rh_symbolic *algebra = plan->pool.failed ? NULL : rh_algebra_open(plan);
    if (!algebra) return (rh_bead_function){0};
    const bool is_summed = !plan->scheme.hops || request.role == RH_SUMMED_LINK;
    const rh_bead_function function = is_summed && plan->links.form != RH_BY_TAPE
                                          ? compile_for_kernel(plan, algebra, &request)
                                          : compile_in_full(plan, algebra, &request);
    rh_algebra_close(plan, algebra);
    return function;
}

/* With the next power of two of beads, so that the product is a row of squares. */
rh_bead_function rh_collapsed_ring_compile(rh_plan *plan)
{
    rh_symbolic *algebra = rh_algebra_open(plan);
    if (!algebra) return (rh_bead_function){0};
    const int doublings = (int)ceil(log2((double)plan->beads));
    const rh_link_formula link = link_of(plan, algebra, rh_potential_at(&plan->system->at_rest, algebra, 0),
                                         ldexp(plan->c->beta, -doublings), false);
    rh_node_id log_trace = RH_ZERO;
    rh_symbolic_power(algebra, link.matrix, doublings, &log_trace);
    const rh_node_id action = minus(algebra, scaled(algebra, ldexp(1, doublings), link.action), log_trace);
    const rh_bead_function function = rh_compile_for_plan(plan, (rh_bead_function_request){.graph = &algebra->graph,
                                                                                           .outputs = &action,
                                                                                           .output_count = 1,
                                                                                           .curves = plan->c->curves,
                                                                                           .with_gradient = true});
    rh_algebra_close(plan, algebra);
    return function;
}

rh_cubics rh_link_force_table(rh_plan *plan)
{
    rh_symbolic *algebra = rh_algebra_open(plan);
    if (!algebra) return (rh_cubics){0};
    const rh_link_formula link = link_of(plan, algebra, rh_potential_at(plan->c, algebra, 0), plan->beta_n, false);
    const rh_node_id weights[RH_LINK_ELEMENTS] = {link.weight[0].re, link.weight[1].re, link.weight[3].re};
    rh_node_id logarithms[RH_LINK_ELEMENTS];
    for (size_t e = 0; e < RH_LINK_ELEMENTS; e++)
        logarithms[e] = minus(algebra, apply(algebra, RH_OP_LOG, weights[e]), link.action);
    rh_cubics_request request = rh_table_request(plan, RH_FIT_ABSOLUTE, RH_FIT_ABSOLUTE);
    request.graph = &algebra->graph;
    request.functions = logarithms;
    request.count = RH_LINK_ELEMENTS;
    const rh_cubics fitted = rh_cubics_fit(&request, &algebra->pool);
    const rh_cubics table = rh_force_table(&fitted, &plan->pool);
    rh_algebra_close(plan, algebra);
    return table;
}
