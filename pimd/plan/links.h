/* The link matrix L(q) ~ exp(-b V(q)), b = beta / N, as formulas. It is the sampler's only view of the physics. */
#ifndef RH_PIMD_PLAN_LINKS_H
#define RH_PIMD_PLAN_LINKS_H

#include "pimd/plan/symbolic.h"

typedef struct {
    rh_link kind;
    double b;
    double reference;     /* an energy taken out of V, so that sums over a ring keep their digits */
    double floor;         /* epsilon, the least weight of a kink */
    double coupling, gap; /* about the largest norm of V's off-diagonal part, and the widest spread of its diagonal */
} rh_link_recipe;

/* L = exp(-action) * matrix, with a matrix of order one. Hopping rings are sampled with `weight`, which is |matrix|
 * but for the floor. */
typedef struct {
    rh_node_id action;
    rh_complex_node *matrix, *weight;
} rh_link_formula;

rh_link_formula rh_link_diabatic(rh_algebra *g, const rh_complex_node *potential, const rh_link_recipe *recipe);

/* Appendix C: matrix[n][n'] = exp(-b E_n(q)) <Phi_n(q)|Phi_n'(q')>, where q' is the next bead. */
rh_link_formula rh_link_adiabatic(rh_algebra *g, const rh_complex_node *potential, const rh_complex_node *next,
                                  const rh_link_recipe *recipe);

/* Moves the matrix's trace into the action. Each part is then smooth where L is, as a table needs. */
void rh_link_normalise(rh_algebra *g, rh_link_formula *link);

#endif
