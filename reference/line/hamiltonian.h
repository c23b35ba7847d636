/* The Hamiltonian on the elements of one coordinate, and its lowest eigenvalues and states. */
#ifndef RH_REFERENCE_LINE_HAMILTONIAN_H
#define RH_REFERENCE_LINE_HAMILTONIAN_H

#include "reference/linalg/dense.h"
#include "reference/line/basis.h"

/* [point][level][level]: V - origin at the points of quadrature, or 0 where it is not finite. It lives in `pool`. NULL
 * if memory runs out. */
double complex *rh_ref_potential_at_points(const rh_ref_elements *elements, double origin, rh_pool *pool);

/* Replaces `matrix` by T plus that potential. False if memory runs out. */
bool rh_ref_line_hamiltonian(const rh_ref_basis *basis, const double complex *potential, rh_ref_banded *matrix);

typedef struct {
    double *values; /* as many as the settings ask for, ascending; infinite if there are fewer */
    double bottom;  /* the least of the lowest surface */
    double rounding;
} rh_ref_line_levels;

/* For a problem that is no ring. The values live in `pool`. RH_BAD_INPUT, with *problem->too_large set, if they would
 * cost more than the limit; RH_FAILED if LAPACK fails. */
rh_status rh_ref_line_levels_find(const rh_ref_profile *profile, const rh_ref_elements *elements, rh_ref_cost limit,
                                  rh_ref_line_levels *levels, rh_pool *pool, rh_error *error);

/* The states below the energy of the profile's climate, and at least one. */
typedef struct {
    double *energies;        /* ascending, and measured from that energy */
    rh_ref_matrix at_points; /* a column for each: [point][level], times the root of the point's weight */
    double range;            /* from the least of the lowest surface up to that energy */
    double rounding;         /* of an energy */
} rh_ref_line_states;

/* Of finding them, and of a sum over their pairs. */
rh_ref_cost rh_ref_line_states_cost(const rh_ref_elements *elements);
/* For a problem that is no ring. They live in `pool`. RH_FAILED if memory runs out or LAPACK fails. */
rh_status rh_ref_line_states_find(const rh_ref_profile *profile, const rh_ref_elements *elements,
                                  rh_ref_line_states *states, rh_pool *pool, rh_error *error);

#endif
