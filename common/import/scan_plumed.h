/* PLUMED's grids, such as fes.dat. */
#ifndef RH_COMMON_IMPORT_SCAN_PLUMED_H
#define RH_COMMON_IMPORT_SCAN_PLUMED_H

#include "common/import/scan.h"

bool rh_is_plumed(const char *path, const char *text);
/* Sets scan->table, whose path is set, and scan->format. */
rh_status rh_read_plumed(rh_scan *scan, char *text);

#endif
