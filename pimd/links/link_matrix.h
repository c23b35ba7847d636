/* The link matrix L(q) ~ exp(-beta_N V(q)), beta_N = beta / N, as formulas. It is the sampler's only view of the
 * physics. */
#ifndef RH_PIMD_LINKS_LINK_MATRIX_H
#define RH_PIMD_LINKS_LINK_MATRIX_H

#include "pimd/links/symbolic.h"

typedef struct {
    rh_link kind;
    double beta_n;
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

/* The matrices of these two live as long as the algebra, whose pool and graph say if memory has run out. */
rh_link_formula rh_link_diabatic(rh_symbolic *algebra, const rh_complex_node *potential, const rh_link_recipe *recipe);

/* The exact link of two levels in closed form, at a cost that does not grow with their gap. Its elements are good only
 * to the rounding of the largest, so it has no weights for hops. */
rh_link_formula rh_link_of_two_levels(rh_symbolic *algebra, const rh_complex_node *potential,
                                      const rh_link_recipe *recipe);
/* Appendix C: matrix[n][n'] = exp(-beta_N E_n(q)) <Phi_n(q)|Phi_n'(q')>, where q' is the next bead. */
rh_link_formula rh_link_adiabatic(rh_symbolic *algebra, const rh_complex_node *potential, const rh_complex_node *next,
                                  const rh_link_recipe *recipe);

/* A link that is factored as bead_function.h says, with all its elements written out. The core is in the form of
 * constant_matrix.h. */
typedef struct {
    const rh_node_id *exponents;
    const double *core;
    bool is_complex, is_one_sided;
    double floor;
} rh_link_factors;

/* Its action has only what it takes to keep the matrix of order one. */
rh_link_formula rh_link_from_factors(rh_symbolic *algebra, const rh_link_factors *factors);

/* Whether exp(-beta_N V_o) is sure to stay within the range of a double, with no scale of its own. */
bool rh_link_is_of_order_one(const rh_link_recipe *recipe);

/* Moves the matrix's trace into the action. Each part is then smooth where L is, as a table needs. */
void rh_link_normalise(rh_symbolic *algebra, rh_link_formula *link);

#endif
