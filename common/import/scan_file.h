/* Finds a scan's file, and reads it in the format that it has. */
#ifndef RH_COMMON_IMPORT_SCAN_FILE_H
#define RH_COMMON_IMPORT_SCAN_FILE_H

#include "common/import/scan.h"

/* Sets scan->table and scan->format. */
rh_status rh_scan_read_file(rh_scan *scan);

/* Only sets the table's path. That is taken from the case file's folder, and may be written as on Windows. `owner` is
 * the kind of section, for messages. */
rh_status rh_scan_find_file(rh_scan *scan, const char *owner);

#endif
