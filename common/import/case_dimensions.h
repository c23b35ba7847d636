/* The dimensions in a case file: of its coordinates, its observables and every part of its formulas. */
#ifndef RH_COMMON_IMPORT_CASE_DIMENSIONS_H
#define RH_COMMON_IMPORT_CASE_DIMENSIONS_H

#include "common/formula/dimensions.h"
#include "common/import/reader.h"

/* Both live in the reader's scratch. */
typedef struct {
    const rh_leading_term *terms;        /* one for each step of the scope's trace */
    const rh_coordinate_nature *natures; /* one for each coordinate */
} rh_case_dimensions;

/* Notes what the last `count` formulas that were compiled stand for. The roots are filled in here. */
void rh_note_role(rh_reader *reader, rh_formula_role role, size_t count);

/* For a case that has been read, with its trace on and its graph not yet pruned. Also gives the case the dimensions of
 * its observables. */
rh_status rh_find_case_dimensions(rh_reader *reader, rh_case_dimensions *dimensions);

#endif
