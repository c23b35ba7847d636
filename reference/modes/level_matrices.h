/* The Hermitian matrices over the levels that a model's terms refer to by number.
 *
 * All of them are kept real. In a complex model the space is doubled: A + iB acts as [[A, -B], [B, A]] on the real and
 * imaginary parts of a state. Nothing else in a term is complex, so the whole tree can then be real. */
#ifndef RH_REFERENCE_MODES_LEVEL_MATRICES_H
#define RH_REFERENCE_MODES_LEVEL_MATRICES_H

#include "common/base/list.h"
#include "common/case/quantity.h"
#include "reference/tree/network.h"

/* The real or imaginary part of an element, which stands for its mirror image too. */
typedef struct {
    rh_matrix_entry place;
    double value;
} rh_ref_level_part;

typedef struct {
    size_t levels, size;                 /* the size is twice the levels in a complex model */
    RH_LIST(const rh_ref_factor *) list; /* the first is NULL, the identity */
    size_t *units;                       /* by rh_index_of_entry: that matrix's number, or 0 while there is none */
    rh_pool *pool;
} rh_ref_level_matrices;

/* If memory runs out in any of these, the pool says so. */
rh_ref_level_matrices rh_ref_level_matrices_start(size_t levels, bool is_complex, rh_pool *pool);
/* Gives its number. Parts in the same place add up. */
size_t rh_ref_level_matrix_add(rh_ref_level_matrices *matrices, const rh_ref_level_part *parts, size_t count);
/* The number of the matrix with a 1 in that place, which is added once. */
size_t rh_ref_level_unit(rh_ref_level_matrices *matrices, rh_matrix_entry place);

/* sums[row] += scale times the sum of the magnitudes in that row. The greatest such sum bounds the matrix's norm. */
void rh_ref_level_row_sums(const rh_ref_level_matrices *matrices, size_t number, double scale, double *sums);
/* A bound on the distance between its eigenvalues, from Gershgorin's discs. `scratch` has one number for each row. */
double rh_ref_level_range(const rh_ref_level_matrices *matrices, size_t number, double *scratch);

#endif
