/* A case in the form that is cheapest to sample. Its H is that of the original, up to an orthogonal change of
 * mass-weighted coordinates and shifts of the modes' origins. */
#ifndef RH_PIMD_REDUCTION_REDUCED_CASE_H
#define RH_PIMD_REDUCTION_REDUCED_CASE_H

#include "common/case/case.h"
#include "common/formula/sums.h"

/* Adds sum_j [p_j^2 / 2 + w_j^2 x_j^2 / 2 + x_j sum_a c_ja S_a] to H, with no counterterm. */
typedef struct {
    const rh_matrix *operators; /* S_a, in the reduced case's graph; linearly independent */
    size_t operator_count;
    const double *frequencies;
    size_t mode_count;
    const double *couplings; /* c, [mode][operator] */
} rh_mode_group;

/* A coordinate of the original case, as a linear form of the reduced case's. */
typedef struct {
    rh_sparse form;
    bool is_whole; /* false if a mode was taken out of it: the form then lacks that part */
} rh_original_coordinate;

/* It borrows names, curves, densities and any source from the original, which must outlast it. */
typedef struct {
    /* The remaining coordinates, perhaps none; V without the modes; the original's baths, and its observables in their
     * order. All else is as in the original, the fingerprint too. Never pass it to rh_case_free. */
    rh_case c;
    const rh_mode_group *groups;
    size_t group_count;
    const double *frequencies; /* of all modes that were taken out, the uncoupled ones too */
    size_t mode_count;
    const rh_case *original;
    const rh_original_coordinate *originals; /* NULL while nothing has changed; `c` then shares the original's graph */
} rh_reduced_case;

/* The case as it is. */
rh_reduced_case rh_unreduced_case(const rh_case *c);
/* Takes a zeroed one too. */
void rh_reduced_case_free(rh_reduced_case *reduced);

/* The index in the reduced case of an original coordinate that has stayed as it is, or SIZE_MAX. */
size_t rh_reduced_coordinate(const rh_reduced_case *reduced, size_t original);

#endif
