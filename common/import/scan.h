/* A [curve] section and its file of columns, on their way to a spline. */
#ifndef RH_COMMON_IMPORT_SCAN_H
#define RH_COMMON_IMPORT_SCAN_H

#include "common/import/ini.h"
#include "common/import/reader.h"
#include "common/text/columns.h"

typedef struct {
    double x, y;
    size_t row;
} rh_scan_point;

/* Start with the first two members set and the rest zeroed, and free the pool afterwards. Functions that take a scan
 * fail as those that take its reader do. */
typedef struct {
    rh_reader *reader;
    const rh_section *section;
    rh_pool pool;
    const rh_ini_entry *file_entry, *columns_entry, *units_entry, *period_entry; /* NULL where absent */
    rh_columns table;
    size_t columns[2]; /* of x and y */
    double units[2];
    rh_scan_point *points; /* in atomic units, with x rising, and with room for one more */
    size_t count;
} rh_scan;

#endif
