/* The .xvg files of GROMACS and Grace. */
#ifndef RH_COMMON_IMPORT_SCAN_XVG_H
#define RH_COMMON_IMPORT_SCAN_XVG_H

#include "common/import/scan.h"

bool rh_is_xvg(const char *path, const char *text);
/* Sets scan->table, whose path is set, and scan->format. Writes over the text. */
rh_status rh_read_xvg(rh_scan *scan, char *text);

#endif
