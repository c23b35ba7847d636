#include "reference/modes/formula_matrix.h"

#include "common/formula/algebra.h"

static bool is_zero(rh_complex_node node)
{
    return node.re == RH_ZERO && node.im == RH_ZERO;
}

rh_ref_formula_matrix rh_ref_formula_matrix_new(rh_graph *graph, size_t levels, rh_pool *pool)
{
    rh_complex_node *nodes = RH_NEW(pool, rh_complex_node, levels * levels);
    return (rh_ref_formula_matrix){.graph = graph, .levels = nodes ? levels : 0, .nodes = nodes};
}

void rh_ref_formula_matrix_set(rh_ref_formula_matrix matrix, const rh_matrix *from)
{
    if (!matrix.nodes) return;
    memset(matrix.nodes, 0, matrix.levels * matrix.levels * sizeof *matrix.nodes);
    for (const rh_element *element = from->elements; element < from->elements + from->count; element++) {
        matrix.nodes[element->column * matrix.levels + element->row] =
            rh_complex_conjugate(matrix.graph, element->value);
        matrix.nodes[element->row * matrix.levels + element->column] = element->value;
    }
}

void rh_ref_formula_matrix_add_sum(rh_ref_formula_matrix matrix, const rh_ref_level_matrices *numbered,
                                   const rh_ref_sum *sum)
{
    const size_t parts = numbered->size > numbered->levels ? 2 : 1;
    for (const rh_ref_model_term *term = sum->items; matrix.nodes && term < sum->items + sum->count; term++) {
        const rh_ref_factor *factor = numbered->list.items[term->product.electronic];
        for (size_t i = 0; term->product.count == 0 && i < (factor ? factor->count : numbered->size); i++) {
            const rh_ref_nonzero part = factor ? factor->nonzeros[i] : (rh_ref_nonzero){i, i, 1};
            if (part.column % parts != 0) continue;
            rh_complex_node *element = &matrix.nodes[part.row / parts * matrix.levels + part.column / parts];
            rh_node_id *node = part.row % parts ? &element->im : &element->re;
            const rh_node_id scale = rh_graph_constant(matrix.graph, term->product.coefficient * part.value);
            *node = rh_graph_binary(matrix.graph, RH_OP_ADD, *node,
                                    rh_graph_binary(matrix.graph, RH_OP_MUL, scale, term->shape));
        }
    }
}

void rh_ref_formula_matrix_add_product(rh_ref_formula_matrix sum, double scale, rh_ref_formula_matrix a,
                                       rh_ref_formula_matrix b)
{
    if (!sum.nodes || !a.nodes || !b.nodes) return;
    const size_t levels = sum.levels;
    const rh_complex_node factor = rh_complex_real(rh_graph_constant(sum.graph, scale));
    for (size_t i = 0; i < levels * levels; i++) {
        if (is_zero(a.nodes[i])) continue;
        const rh_complex_node left = rh_complex_binary(sum.graph, RH_OP_MUL, factor, a.nodes[i]);
        for (size_t column = 0; column < levels; column++) {
            const rh_complex_node right = b.nodes[i % levels * levels + column];
            rh_complex_node *element = &sum.nodes[i / levels * levels + column];
            if (!is_zero(right))
                *element = rh_complex_binary(sum.graph, RH_OP_ADD, *element,
                                             rh_complex_binary(sum.graph, RH_OP_MUL, left, right));
        }
    }
}

rh_matrix rh_ref_formula_matrix_pack(rh_ref_formula_matrix matrix, const char *name, rh_pool *pool)
{
    RH_LIST(rh_element) elements = {0};
    bool is_complex = false;
    for (size_t row = 0; row < matrix.levels; row++)
        for (size_t column = row; column < matrix.levels; column++) {
            rh_complex_node value = matrix.nodes[row * matrix.levels + column];
            if (row == column) value.im = RH_ZERO;
            if (is_zero(value)) continue;
            is_complex = is_complex || value.im != RH_ZERO;
            (void)RH_APPEND(pool, &elements, (rh_element){.row = row, .column = column, .value = value, .where = name});
        }
    return (rh_matrix){.name = name, .elements = elements.items, .count = elements.count, .is_complex = is_complex};
}
