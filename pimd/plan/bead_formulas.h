/* From a case's formulas to a plan's bead functions. What these give lives in the plan's pool, which they mark as
 * failed if memory runs out. */
#ifndef RH_PIMD_PLAN_BEAD_FORMULAS_H
#define RH_PIMD_PLAN_BEAD_FORMULAS_H

#include "pimd/links/symbolic.h"
#include "pimd/plan/plan.h"

typedef enum {
    RH_MOTION_LINK, /* what the ring feels, with its gradient */
    RH_SUMMED_LINK, /* the Hermitian L, for sums over levels */
    RH_PATH_LINK    /* L in the basis and the scale of the motion's weights */
} rh_link_role;

typedef struct {
    rh_link_role role;
    double beta_n; /* the inverse temperature that a bead stands for */
    const rh_curve *const *curves;
    double extra_counterterms; /* V gains the baths' counterterms times this */
} rh_link_request;

rh_bead_function rh_link_compile(rh_plan *plan, rh_link_request request);
rh_cubics rh_link_force_table(rh_plan *plan);
/* -ln Tr[L ... L] for a ring whose beads all lie at one point, with its gradient. */
rh_bead_function rh_collapsed_ring_compile(rh_plan *plan);

/* For other functions of a bead. Close each algebra that is not NULL. */
rh_symbolic *rh_algebra_open(rh_plan *plan);
void rh_algebra_close(rh_plan *plan, rh_symbolic *algebra);

/* One of the case's matrices, or V, at the bead whose inputs start at `first`. They live as long as the algebra. */
rh_complex_node *rh_case_matrix_at(const rh_case *c, rh_symbolic *algebra, const rh_matrix *matrix, size_t first);
rh_complex_node *rh_potential_at(const rh_case *c, rh_symbolic *algebra, size_t first);

/* Sets element (i, j), and (j, i) to its conjugate. */
void rh_set_hermitian(rh_symbolic *algebra, rh_complex_node *matrix, size_t i, size_t j, rh_complex_node value);
/* Puts a matrix's nodes in the slots that the layout gives them. */
void rh_pack_slots(rh_link_layout layout, const rh_complex_node *matrix, rh_node_id *slots);

/* Functions that need no gradient, and may be tabled to a fraction of their size nearby. */
rh_bead_function rh_functions_compile(rh_plan *plan, rh_symbolic *algebra, const rh_node_id *outputs, size_t count,
                                      const rh_curve *const *curves);

#endif
