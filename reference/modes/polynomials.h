/* All the matrices of a case as polynomials, after deciding which coordinates must go on grids. */
#ifndef RH_REFERENCE_MODES_POLYNOMIALS_H
#define RH_REFERENCE_MODES_POLYNOMIALS_H

#include "reference/modes/pieces.h"

enum { RH_REF_OF_POTENTIAL, RH_REF_OF_COUNTERTERMS, RH_REF_OF_FIRST_BATH };

typedef struct {
    rh_ref_pieces *sums; /* by the numbers above: the baths' couplings, and after them the observables */
    size_t count;
    bool *is_on_grid; /* [coordinate] */
    bool is_complex;
} rh_ref_polynomials;

/* Copies the case's graph to the model, and sets its grids. The other coordinates are harmonic on every level, enter V
 * at most quadratically, and do not enter a bath's coupling. An observable that is not among the quantities
 * is left empty. The polynomials live in `pool`. RH_BAD_INPUT, with *too_large set, if too many need grids. */
rh_status rh_ref_find_polynomials(rh_ref_model *model, rh_quantity_list quantities, rh_ref_polynomials *polynomials,
                                  rh_pool *pool, bool *too_large, rh_error *error);

#endif
