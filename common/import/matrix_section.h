/* The [potential] and [observable] sections. Each element is added to the reader's roots, and what its form leaves open
 * about being Hermitian to the reader's pairs. */
#ifndef RH_COMMON_IMPORT_MATRIX_SECTION_H
#define RH_COMMON_IMPORT_MATRIX_SECTION_H

#include "common/import/ini.h"
#include "common/import/reader.h"

/* Sets the number of levels. `section` must be empty if the reader has a source, which this then opens. */
rh_status rh_read_potential(rh_reader *reader, const rh_section *section);

/* Call it after rh_read_potential. */
rh_status rh_read_observables(rh_reader *reader, const rh_section_list *sections);

#endif
