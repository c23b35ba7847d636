/* Products of matrices of formulas, for counterterms and the like. */
#ifndef RH_REFERENCE_MODES_FORMULA_MATRIX_H
#define RH_REFERENCE_MODES_FORMULA_MATRIX_H

#include "reference/modes/model.h"

/* In full, by rows. If memory runs out in any of these, the pool or the graph says so. */
typedef struct {
    rh_graph *graph;
    size_t levels;
    rh_complex_node *nodes;
} rh_ref_formula_matrix;

/* All zeros. */
rh_ref_formula_matrix rh_ref_formula_matrix_new(rh_graph *graph, size_t levels, rh_pool *pool);
void rh_ref_formula_matrix_set(rh_ref_formula_matrix matrix, const rh_matrix *from);
/* Adds those terms of the sum that have no oscillator. */
void rh_ref_formula_matrix_add_sum(rh_ref_formula_matrix matrix, const rh_ref_level_matrices *numbered,
                                   const rh_ref_sum *sum);
/* sum += scale a b */
void rh_ref_formula_matrix_add_product(rh_ref_formula_matrix sum, double scale, rh_ref_formula_matrix a,
                                       rh_ref_formula_matrix b);
/* The upper triangle of a Hermitian one, in `pool`. Messages about it start with `name`. */
rh_matrix rh_ref_formula_matrix_pack(rh_ref_formula_matrix matrix, const char *name, rh_pool *pool);

#endif
