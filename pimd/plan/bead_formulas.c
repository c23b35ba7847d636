#include "pimd/plan/bead_formulas.h"

#include <math.h>
#include <stdlib.h>

/* Past this many functions, a row of the table is no quicker than the formulas. */
enum { MOST_TABLED = 20 };
static const double tabled_deviations = 6; /* one bead in 1e9 lies further out, and takes the formulas */

rh_symbolic *rh_algebra_open(rh_plan *plan)
{
    rh_symbolic *algebra = calloc(1, sizeof *algebra);
    if (!algebra) {
        plan->pool.failed = true;
        return NULL;
    }
    rh_graph_init(&algebra->graph);
    algebra->levels = plan->levels;
    return algebra;
}

void rh_algebra_close(rh_plan *plan, rh_symbolic *algebra)
{
    if (algebra->pool.failed || algebra->graph.failed) plan->pool.failed = true;
    rh_graph_free(&algebra->graph);
    rh_pool_free(&algebra->pool);
    free(algebra);
}

void rh_set_hermitian(rh_symbolic *algebra, rh_complex_node *matrix, size_t i, size_t j, rh_complex_node value)
{
    matrix[j * algebra->levels + i] = conjugate(algebra, value);
    matrix[i * algebra->levels + j] = value;
}

rh_complex_node *rh_case_matrix_at(const rh_case *c, rh_symbolic *algebra, const rh_matrix *matrix, size_t first)
{
    rh_complex_node *result = rh_symbolic_zeros(algebra);
    rh_node_id *inputs = RH_NEW(&algebra->pool, rh_node_id, c->dimension);
    rh_node_id *roots = RH_NEW(&algebra->pool, rh_node_id, 2 * matrix->count);
    rh_node_id *copies = RH_NEW(&algebra->pool, rh_node_id, 2 * matrix->count);
    if (algebra->pool.failed) return result;
    for (size_t j = 0; j < c->dimension; j++)
        inputs[j] = rh_graph_input(&algebra->graph, first + j);
    for (size_t e = 0; e < matrix->count; e++) {
        roots[2 * e] = matrix->elements[e].value.re;
        roots[2 * e + 1] = matrix->elements[e].value.im;
    }
    rh_graph_import(&algebra->graph, &c->graph, inputs, roots, 2 * matrix->count, copies);
    for (size_t e = 0; e < matrix->count; e++)
        rh_set_hermitian(algebra, result, matrix->elements[e].row, matrix->elements[e].column,
                         (rh_complex_node){.re = copies[2 * e], .im = copies[2 * e + 1]});
    return result;
}

/* A source's values are inputs, which follow the coordinates. */
rh_complex_node *rh_potential_at(const rh_case *c, rh_symbolic *algebra, size_t first)
{
    if (!c->source) return rh_case_matrix_at(c, algebra, &c->potential, first);
    const size_t parts = c->potential.is_complex ? 2 : 1;
    rh_complex_node *matrix = rh_symbolic_zeros(algebra);
    for (size_t i = 0; i < c->levels; i++) {
        for (size_t j = i; j < c->levels; j++) {
            const size_t input = first + c->dimension + (i * c->levels + j) * parts;
            const rh_node_id im = parts == 2 && i != j ? rh_graph_input(&algebra->graph, input + 1) : RH_ZERO;
            const rh_node_id re = rh_graph_input(&algebra->graph, input);
            rh_set_hermitian(algebra, matrix, i, j, (rh_complex_node){.re = re, .im = im});
        }
    }
    return matrix;
}

void rh_pack_slots(rh_link_layout layout, const rh_complex_node *matrix, rh_node_id *slots)
{
    for (size_t i = 0; i < layout.levels; i++) {
        for (size_t j = layout.is_hermitian ? i : 0; j < layout.levels; j++) {
            slots[rh_real_slot(layout, i, j)] = matrix[i * layout.levels + j].re;
            if (layout.is_complex && !(layout.is_hermitian && i == j))
                slots[rh_imaginary_slot(layout, i, j)] = matrix[i * layout.levels + j].im;
        }
    }
}

rh_cubics_request rh_table_request(const rh_plan *plan, rh_fit first_fit, rh_fit other_fit)
{
    const rh_extent *extent = &plan->survey->extents[0];
    double variance = 0; /* of a field's beads about their centroid, which is all that the survey has seen */
    for (size_t k = 1; k < plan->beads && plan->system->nuclei == 0; k++)
        variance += pow(plan->gaussian.maps[0][k], 2) / plan->c->beta;
    const double margin = tabled_deviations * sqrt(variance);
    return (rh_cubics_request){.curves = plan->c->curves,
                               .first_fit = first_fit,
                               .other_fit = other_fit,
                               .lower = extent->lower - margin,
                               .upper = extent->upper + margin};
}

static size_t larger(size_t a, size_t b)
{
    return a > b ? a : b;
}

rh_bead_function rh_compile_for_plan(rh_plan *plan, rh_bead_function_request request)
{
    request.input_count = plan->links.inputs;
    if (plan->links.point_inputs != 1 || request.output_count == 0 || request.output_count > MOST_TABLED)
        request.table = NULL;
    const rh_bead_function function = rh_bead_function_compile(&request, &plan->pool);
    plan->room.rows = larger(plan->room.rows, function.rows);
    plan->room.registers = larger(plan->room.registers, larger(function.value.registers, function.gradient.registers));
    return function;
}

rh_bead_function rh_functions_compile(rh_plan *plan, rh_symbolic *algebra, const rh_node_id *outputs, size_t count,
                                      const rh_curve *const *curves)
{
    const rh_cubics_request table = rh_table_request(plan, RH_FIT_TO_NEIGHBOURHOOD, RH_FIT_TO_NEIGHBOURHOOD);
    return rh_compile_for_plan(
        plan,
        (rh_bead_function_request){
            .graph = &algebra->graph, .outputs = outputs, .output_count = count, .curves = curves, .table = &table});
}
