/* Moves a case's polynomials to the dimensionless normal modes of one level's well. */
#ifndef RH_REFERENCE_MODES_HARMONIC_H
#define RH_REFERENCE_MODES_HARMONIC_H

#include "reference/modes/polynomials.h"

/* Afterwards the variable of each coordinate that is not on a grid stands for one mode, and V lacks that mode's
 * w q^2 / 2. Sets frequencies[variable], and leading[variable] to the coordinate that moves most in it. RH_BAD_INPUT if
 * that level has no well or, with *too_large set, for the size of the problem. */
rh_status rh_ref_move_to_normal_modes(const rh_case *input, rh_ref_polynomials *polynomials, double *frequencies,
                                      size_t *leading, rh_pool *pool, bool *too_large, rh_error *error);

/* Sets of numbers that are joined one pair at a time. links[i] = i at first. Gives the least number in the set. */
size_t rh_ref_set_of(size_t *links, size_t member);
void rh_ref_join_sets(size_t *links, size_t a, size_t b);

#endif
