/* Chooses among the forms of links/bead_function.h. Formulas are quickest for a few levels, but their size goes as the
 * cube of the levels; beyond that the kernel's own matrix code takes over. */
#ifndef RH_PIMD_PLAN_LINK_FORMS_H
#define RH_PIMD_PLAN_LINK_FORMS_H

#include "pimd/plan/plan.h"

enum { RH_MOST_LEVELS_BY_TAPE = 3 };

/* Whether no coupling between levels depends on a coordinate or a field. */
bool rh_has_constant_couplings(const rh_case *c);

/* A system of fields alone, all on the diagonal, has a split link of its own: exp(-beta_N (V - V_0)) exp(-beta_N V_0),
 * where V_0 has the couplings and the floors of the levels' wells. That leaves the bath exact for each sequence of
 * levels, so a mode that is far faster than the slices does no harm: N. Makri and D. E. Makarov, J. Chem. Phys. 102,
 * 4600 (1995). With the floors, no sequence gains weight from the first factor; with vertical energies a high level
 * would. */
bool rh_splits_off_fields(const rh_system *system);

/* Sets plan->links.form and, for a factored form, what its cores are made of. The plan's pool fails if memory runs out.
 */
void rh_choose_link_form(rh_plan *plan);

/* V's elements off the diagonal, by rows, in the form of links/constant_matrix.h. */
double *rh_constant_couplings(const rh_plan *plan, rh_pool *pool);

#endif
