/* The points of a [curve] section, read from its file of columns. */
#ifndef RH_COMMON_IMPORT_SCAN_H
#define RH_COMMON_IMPORT_SCAN_H

#include "common/import/reader.h"
#include "common/text/columns.h"

typedef struct {
    double x, y;
    size_t row;
} rh_sample;

/* Start with the first two members set and the rest zeroed, and free the pool afterwards. */
typedef struct {
    rh_reader *reader;
    const rh_section *section;
    rh_pool pool;
    const rh_ini_entry *file_entry, *columns_entry, *units_entry, *period_entry; /* NULL where absent */
    rh_columns table;
    size_t columns[2]; /* of x and y */
    double units[2];
    rh_sample *samples; /* in atomic units, with x rising, and with room for one more */
    size_t count;
} rh_scan;

rh_status rh_scan_read(rh_scan *s);

#endif
