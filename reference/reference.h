/* Exact thermal averages: of the quantum system or its ring of N beads on a grid, or of a quantum system with baths or
 * many modes on a tree of tensors. The two headers below have the settings and the results. Threads may solve at once.
 */
#ifndef RH_REFERENCE_REFERENCE_H
#define RH_REFERENCE_REFERENCE_H

#include "reference/problem/result.h"
#include "reference/problem/settings.h"

/* The set of rh_quantity_kind that the solver can give. */
unsigned rh_reference_offered_kinds(void);

/* Those that it can give for this case. Any other that is asked for comes out as NAN, with an infinite error. */
unsigned rh_reference_kinds_for(const rh_case *c, const rh_reference_settings *settings);

/* Whether a tree gives these to a few digits far sooner than a grid would: it does where the coordinates are three or
 * more, and all become its modes. */
bool rh_reference_tree_is_quicker(const rh_case *c, rh_quantity_list quantities);

/* The quantities that a user means by `observe` (NULL for the usual ones) and the `flags`, as rh_quantities_select
 * gives them and fails. Also sets which of them are incidental. */
rh_status rh_reference_select(const rh_case *c, const char *observe, const rh_quantity_flags *flags,
                              rh_reference_settings *settings, rh_pool *pool, rh_quantity_list *quantities,
                              rh_error *error);

/* Free the result in every case. The solver takes no part in a team: every rank that calls it does all of the work.
 *
 *     RH_UNRELIABLE   there are results, but not all have converged
 *     RH_BAD_INPUT    bad settings; a potential that does not confine, or is not finite where density lies; or a case
 *                     that is too large, for which result->too_large is set
 *     RH_FAILED       memory ran out, LAPACK failed, or the context asked for a stop */
rh_status rh_reference_solve(const rh_case *c, const rh_reference_settings *settings, rh_quantity_list quantities,
                             const rh_context *context, rh_reference_result *result, rh_error *error);

/* The same with one result for each temperature, of which the first has `too_large`. On a grid the quantum averages all
 * come from the same eigenstates. */
rh_status rh_reference_scan(const rh_case *c, const rh_reference_settings *settings, rh_quantity_list quantities,
                            rh_temperatures temperatures, const rh_context *context, rh_reference_result *results,
                            rh_error *error);

/* Takes a zeroed result too, and leaves one. */
void rh_reference_result_free(rh_reference_result *result);

#endif
