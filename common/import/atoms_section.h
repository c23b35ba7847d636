/* [atoms], in two steps: defines need to know the atoms, and masses may use defines. */
#ifndef RH_COMMON_IMPORT_ATOMS_SECTION_H
#define RH_COMMON_IMPORT_ATOMS_SECTION_H

#include "common/import/ini.h"
#include "common/import/reader.h"

/* Reads the file, and lets formulas use its atoms. Before the defines are compiled. */
rh_status rh_declare_atoms(rh_reader *reader, const rh_section *section);

/* Reads the masses, and gives the case its coordinates. After the defines are compiled. */
rh_status rh_read_atom_masses(rh_reader *reader, const rh_section *section);

#endif
