/* From a case's formulas to a plan's bead functions. What these give lives in the plan's pool, which they mark as
 * failed if memory runs out. */
#ifndef RH_PIMD_PLAN_BEAD_FORMULAS_H
#define RH_PIMD_PLAN_BEAD_FORMULAS_H

#include "pimd/links/symbolic.h"
#include "pimd/plan/plan.h"

/* Close each algebra that is not NULL. */
rh_symbolic *rh_algebra_open(rh_plan *plan);
void rh_algebra_close(rh_plan *plan, rh_symbolic *algebra);

/* One of the case's matrices, or V, at the bead whose inputs start at `first`. They live as long as the algebra. */
rh_complex_node *rh_case_matrix_at(const rh_case *c, rh_symbolic *algebra, const rh_matrix *matrix, size_t first);
rh_complex_node *rh_potential_at(const rh_case *c, rh_symbolic *algebra, size_t first);

/* Sets element (i, j), and (j, i) to its conjugate. */
void rh_set_hermitian(rh_symbolic *algebra, rh_complex_node *matrix, size_t i, size_t j, rh_complex_node value);
/* Puts a matrix's nodes in the slots that the layout gives them. */
void rh_pack_slots(rh_link_layout layout, const rh_complex_node *matrix, rh_node_id *slots);

/* Over the range of the plan's first coordinate. */
rh_cubics_request rh_table_request(const rh_plan *plan, rh_fit first_fit, rh_fit other_fit);

/* Drops the request's table where there can be none, and makes room in the workspace. */
rh_bead_function rh_compile_for_plan(rh_plan *plan, rh_bead_function_request request);

/* Functions that need no gradient, and may be tabled to a fraction of their size nearby. */
rh_bead_function rh_functions_compile(rh_plan *plan, rh_symbolic *algebra, const rh_node_id *outputs, size_t count,
                                      const rh_curve *const *curves);

#endif
