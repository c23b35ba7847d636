/* The [potential] and [observable] sections, and a bath's operator. Each element is added to the reader's roots, and
 * what its form leaves open about being Hermitian to the reader's pairs. */
#ifndef RH_COMMON_IMPORT_MATRIX_SECTION_H
#define RH_COMMON_IMPORT_MATRIX_SECTION_H

#include "common/import/ini.h"
#include "common/import/reader.h"

/* Sets the number of levels, which formulas make at least `least_levels`. `section` must be empty if the reader has a
 * source, which this then opens. */
rh_status rh_read_potential(rh_reader *reader, const rh_section *section, size_t least_levels);

/* Call it after rh_read_potential. */
rh_status rh_read_observables(rh_reader *reader, const rh_section_list *sections);

/* Likewise. `elements` has only the keys S, S01 and so on. */
rh_status rh_read_bath_operator(rh_reader *reader, const rh_section *elements, rh_matrix *coupling);

#endif
