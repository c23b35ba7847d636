#include "pimd/plan/operators.h"

#include "common/base/list.h"
#include "pimd/plan/bead_formulas.h"

void rh_operator_set(rh_operator_formulas *matrix, size_t row, size_t column, double complex value)
{
    const rh_node_id re = number(matrix->algebra, creal(value)), im = number(matrix->algebra, cimag(value));
    rh_operator_set_formula(matrix, row, column, (rh_complex_node){.re = re, .im = im});
}

void rh_operator_copy(rh_operator_formulas *matrix, const rh_matrix *formulas)
{
    const bool is_potential = formulas == &matrix->c->potential; /* which may come from a source */
    matrix->elements = is_potential ? rh_potential_at(matrix->c, matrix->algebra, 0)
                                    : rh_case_matrix_at(matrix->c, matrix->algebra, formulas, 0);
}

rh_node_id rh_operator_coordinate(rh_operator_formulas *matrix, size_t coordinate)
{
    return rh_graph_input(&matrix->algebra->graph, coordinate);
}

void rh_operator_set_formula(rh_operator_formulas *matrix, size_t row, size_t column, rh_complex_node formula)
{
    rh_set_hermitian(matrix->algebra, matrix->elements, row, column, formula);
}

typedef struct {
    rh_plan *plan;
    rh_symbolic *algebra;
    const rh_complex_node *states; /* the adiabatic ones, as columns, once they are needed */
    bool is_adiabatic;             /* the basis that the matrices are wanted in */
    RH_LIST(rh_term) terms;        /* in the plan's pool */
    RH_LIST(rh_node_id) outputs;   /* in the algebra's */
} term_builder;

static const rh_complex_node *in_other_basis(term_builder *builder, const rh_complex_node *matrix)
{
    rh_symbolic *algebra = builder->algebra;
    rh_node_id energies[RH_MAX_LEVELS];
    if (!builder->states)
        builder->states = rh_symbolic_eigen(algebra, rh_potential_at(builder->plan->c, algebra, 0), energies);
    const rh_complex_node *adjoint = rh_symbolic_adjoint(algebra, builder->states);
    const rh_complex_node *left = builder->is_adiabatic ? adjoint : builder->states;
    const rh_complex_node *right = builder->is_adiabatic ? builder->states : adjoint;
    return rh_symbolic_product(algebra, rh_symbolic_product(algebra, left, matrix, false), right, true);
}

static void note_wells(const term_builder *builder, const rh_complex_node *diabatic, rh_channel *channel)
{
    const rh_survey *survey = builder->plan->survey;
    for (size_t well = 0; well < survey->well_count; well++) {
        const rh_node_id diagonal = diabatic[survey->wells[well].level * (builder->plan->levels + 1)].re;
        const rh_node *node = &builder->algebra->graph.nodes[diagonal];
        if (node->op == RH_OP_CONSTANT) channel->in_wells[well] = node->value;
    }
}

static const rh_complex_node *matrix_of(term_builder *builder, rh_channel *channel)
{
    rh_operator_formulas matrix = {
        .c = builder->plan->c, .algebra = builder->algebra, .elements = rh_symbolic_zeros(builder->algebra)};
    channel->estimator->matrix(&channel->quantity, &matrix);
    if (!channel->estimator->is_adiabatic) note_wells(builder, matrix.elements, channel);
    if (channel->estimator->is_adiabatic == builder->is_adiabatic) return matrix.elements;
    return in_other_basis(builder, matrix.elements);
}

/* A scalar observable has the same formula on every level, and then has one output. */
static void add_terms(term_builder *builder, size_t channel, const rh_node_id *slots, size_t count)
{
    for (size_t slot = RH_MATRIX_SLOT; slot < count; slot++) {
        if (slots[slot] == RH_ZERO) continue;
        const rh_node *node = &builder->algebra->graph.nodes[slots[slot]];
        const bool is_constant = node->op == RH_OP_CONSTANT;
        const bool is_new =
            builder->outputs.count == 0 || builder->outputs.items[builder->outputs.count - 1] != slots[slot];
        if (!is_constant && is_new && !RH_APPEND(&builder->algebra->pool, &builder->outputs, slots[slot])) return;
        const rh_term term = {.channel = channel,
                              .slot = slot,
                              .is_constant = is_constant,
                              .constant = node->value,
                              .output = builder->outputs.count - 1};
        if (!RH_APPEND(&builder->plan->pool, &builder->terms, term)) return;
    }
}

rh_operator_terms rh_operators_compile(rh_plan *plan, bool is_adiabatic, const rh_curve *const *curves)
{
    rh_symbolic *algebra = rh_algebra_open(plan);
    if (!algebra) return (rh_operator_terms){0};
    const rh_measurement *measurement = &plan->measurement;
    term_builder builder = {.plan = plan, .algebra = algebra, .is_adiabatic = is_adiabatic};
    /* With a real potential the density matrix is real, and a matrix's imaginary part averages to nothing. */
    const rh_link_layout layout = {
        .levels = plan->levels, .is_hermitian = true, .is_complex = plan->c->potential.is_complex};
    rh_node_id *slots = RH_NEW(&algebra->pool, rh_node_id, rh_slot_count(layout));
    for (size_t i = 0; i < measurement->count && !algebra->pool.failed; i++) {
        rh_channel *channel = &measurement->channels[i];
        if (!channel->estimator || !channel->estimator->matrix) continue;
        rh_pack_slots(layout, matrix_of(&builder, channel), slots);
        add_terms(&builder, i, slots, rh_slot_count(layout));
    }
    const rh_operator_terms operators = {
        .elements = rh_functions_compile(plan, algebra, builder.outputs.items, builder.outputs.count, curves),
        .terms = builder.terms.items,
        .term_count = builder.terms.count};
    rh_algebra_close(plan, algebra);
    return operators;
}

typedef struct {
    rh_plan *plan;
    rh_symbolic *algebra;
    RH_LIST(rh_matrix_part) parts; /* in the plan's pool */
    RH_LIST(rh_node_id) outputs;   /* in the algebra's */
} part_builder;

static void add_part(part_builder *builder, rh_matrix_part part, rh_node_id formula)
{
    if (formula == RH_ZERO) return;
    const rh_node *node = &builder->algebra->graph.nodes[formula];
    part.is_constant = node->op == RH_OP_CONSTANT;
    part.factor = part.is_constant ? node->value : 1;
    while (part.output < builder->outputs.count && builder->outputs.items[part.output] != formula)
        part.output++;
    const bool is_new = !part.is_constant && part.output == builder->outputs.count;
    if (!is_new || RH_APPEND(&builder->algebra->pool, &builder->outputs, formula))
        (void)RH_APPEND(&builder->plan->pool, &builder->parts, part);
}

rh_sparse_operator rh_sparse_operator_compile(rh_plan *plan, const rh_estimator *estimator, const rh_quantity *quantity,
                                              const rh_curve *const *curves)
{
    rh_symbolic *algebra = rh_algebra_open(plan);
    if (!algebra) return (rh_sparse_operator){0};
    rh_operator_formulas matrix = {.c = plan->c, .algebra = algebra, .elements = rh_symbolic_zeros(algebra)};
    estimator->matrix(quantity, &matrix);
    part_builder builder = {.plan = plan, .algebra = algebra};
    bool is_complex = false;
    for (size_t e = 0; e < plan->levels * plan->levels && !algebra->pool.failed; e++) {
        rh_matrix_part part = {.row = e / plan->levels, .column = e % plan->levels};
        add_part(&builder, part, matrix.elements[e].re);
        part.is_imaginary = true;
        add_part(&builder, part, matrix.elements[e].im);
        is_complex |= matrix.elements[e].im != RH_ZERO;
    }
    const rh_sparse_operator compiled = {
        .functions = rh_functions_compile(plan, algebra, builder.outputs.items, builder.outputs.count, curves),
        .parts = builder.parts.items,
        .count = builder.parts.count,
        .is_complex = is_complex};
    rh_algebra_close(plan, algebra);
    return compiled;
}
