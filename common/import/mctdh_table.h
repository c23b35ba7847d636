/* The HAMILTONIAN-SECTION of an MCTDH operator file: a table with a column for each mode and a line for each term. */
#ifndef RH_COMMON_IMPORT_MCTDH_TABLE_H
#define RH_COMMON_IMPORT_MCTDH_TABLE_H

#include "common/import/mctdh_operators.h"

/* Gives the case its coordinates, levels and potential. `lines` are the section's, without comments and rules. */
rh_status rh_read_mctdh_table(rh_mctdh_labels *labels, const rh_excerpt *heading, const rh_excerpt *lines,
                              size_t count);

#endif
