/* Which two columns of a scan hold its argument and its value. */
#ifndef RH_COMMON_IMPORT_SCAN_COLUMNS_H
#define RH_COMMON_IMPORT_SCAN_COLUMNS_H

#include "common/import/scan.h"

/* Sets scan->columns from the key `columns`, or else from the table. Refuses where it would have to guess. */
rh_status rh_scan_find_columns(rh_scan *scan);

#endif
