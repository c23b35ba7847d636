/* Finds the baths that a case's formulas hide: directions that are harmonic, with the same frequency on every level,
 * and that enter otherwise only linearly. */
#ifndef RH_PIMD_REDUCTION_FIELDS_H
#define RH_PIMD_REDUCTION_FIELDS_H

#include "pimd/reduction/anharmonic.h"
#include "pimd/reduction/reduced_case.h"

/* If there is nothing to take out, as with a source, or if that would take more than seconds, *out is the case as it
 * is, with a mode_count of 0. Otherwise a wanted observable keeps its average, though not its variance, and the others
 * have no elements. BLAS must be ready. RH_FAILED if memory runs out. The caller frees *out in any case. */
rh_status rh_find_fields(const rh_case *c, rh_must_keep keep, rh_reduced_case *out, rh_error *error);

#endif
