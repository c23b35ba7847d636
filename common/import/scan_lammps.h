/* The tables of LAMMPS's pair, bond, angle and dihedral styles. */
#ifndef RH_COMMON_IMPORT_SCAN_LAMMPS_H
#define RH_COMMON_IMPORT_SCAN_LAMMPS_H

#include "common/import/scan.h"

bool rh_is_lammps(const char *path, const char *text);
/* Sets scan->table, whose path is set, and scan->format. Writes over the text. */
rh_status rh_read_lammps(rh_scan *scan, char *text);

#endif
