/* A bath's table of modes: a file of columns with each mode's frequency, and how strongly it couples. */
#ifndef RH_COMMON_IMPORT_MODE_TABLE_H
#define RH_COMMON_IMPORT_MODE_TABLE_H

#include "common/import/density_keys.h"

/* In hartree, and its inverse is the least. Their products and quotients stay far inside a double's range. */
#define RH_LARGEST_BATH_ENERGY 1e30

/* Sets all of a density but its shape's name. It keeps `modes`. */
void rh_set_bath_modes(rh_spectral_density *density, const rh_bath_mode *modes, size_t count);

/* Fills in the density from the file that the key `modes` names, and says whether the frequencies had a unit. */
rh_status rh_read_mode_table(rh_reader *reader, const rh_given_density *given, bool *has_units);

#endif
