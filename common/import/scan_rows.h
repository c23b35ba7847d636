/* Which rows of a scan's table are no data: text above and below them, and a header of numbers. */
#ifndef RH_COMMON_IMPORT_SCAN_ROWS_H
#define RH_COMMON_IMPORT_SCAN_ROWS_H

#include "common/import/scan.h"

/* Takes them out of scan->table, and says so. At least one row stays. Refuses a table that has another number of rows
 * than its format declares. */
rh_status rh_scan_trim_rows(rh_scan *scan);

#endif
