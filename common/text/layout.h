/* Finds the separator, the header and the data of a file of columns. */
#ifndef RH_COMMON_TEXT_LAYOUT_H
#define RH_COMMON_TEXT_LAYOUT_H

#include "common/base/status.h"
#include "common/text/cell_rows.h"

/* Fills in `table`, which is zeroed but for its path. Its cells live in `pool`. RH_BAD_INPUT if there are no data. */
rh_status rh_layout_find(rh_columns *table, const char *text, rh_pool *pool, rh_error *error);

/* Whether the first column counts the rows, from 0 or from 1. */
bool rh_rows_are_numbered(const rh_columns *table);

#endif
