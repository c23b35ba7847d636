/* A source of potentials for two atoms, as a source of the bond length alone. At first it passes each point on. Once it
 * is fitted it asks for no more, and has no value beyond the range of the fit. */
#ifndef RH_REFERENCE_DIATOMIC_BOND_SOURCE_H
#define RH_REFERENCE_DIATOMIC_BOND_SOURCE_H

#include "common/potential/source.h"
#include "reference/problem/problem.h"

enum { RH_REF_FIT_PIECES = 3 };

/* A Chebyshev series for each number of V's matrix. */
typedef struct {
    double lower, upper;
    size_t degree;
    double *coefficients; /* [degree + 1][number] */
    double error;         /* bounds its distance from V, and the noise in V */
} rh_ref_fit_piece;

typedef struct {
    rh_source source; /* first, so that its address is that of the whole */
    const rh_case *molecule;
    rh_ref_fit_piece pieces[RH_REF_FIT_PIECES];
    size_t piece_count;
    double error; /* of the fit, as the density feels it; 0 before the fit */
} rh_ref_bond_source;

/* For a case with a source. Both arguments must outlast it. It needs no closing. */
rh_ref_bond_source rh_ref_bond_source_of(const rh_case *molecule, const rh_coordinate *bond);

/* The bond length in the case's own geometry. */
double rh_ref_starting_bond(const rh_atoms *atoms);

/* Fits the range that holds the density at the problem's highest temperature. The problem's V must come from this
 * source. The fit lives in `pool`. Fails as rh_ref_scan_bond does. */
rh_status rh_ref_fit_bond(rh_ref_bond_source *bond, const rh_ref_problem *problem, rh_pool *pool, rh_error *error);

#endif
