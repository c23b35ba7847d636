/* A bath's table of modes: a file of columns with each mode's frequency, and how strongly it couples. */
#ifndef RH_COMMON_IMPORT_MODE_TABLE_H
#define RH_COMMON_IMPORT_MODE_TABLE_H

#include "common/import/ini.h"
#include "common/import/reader.h"

/* In hartree, and its inverse is the least. Their products and quotients stay far inside a double's range. */
#define RH_LARGEST_BATH_ENERGY 1e30

/* Fills in the density from the file that the entry names, and says whether the frequencies had a unit. `units` may be
 * NULL. */
rh_status rh_read_mode_table(rh_reader *reader, const rh_ini_entry *file, const rh_ini_entry *units,
                             rh_spectral_density *density, bool *has_units);

#endif
