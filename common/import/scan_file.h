/* Finds a scan's file, and reads it in the format that it has. */
#ifndef RH_COMMON_IMPORT_SCAN_FILE_H
#define RH_COMMON_IMPORT_SCAN_FILE_H

#include "common/import/scan.h"

/* Sets scan->table and scan->format. */
rh_status rh_scan_read_file(rh_scan *scan);

#endif
