/* Reads the file of another code's results, and the units and numbers in its cells. */
#ifndef RH_COMPARE_CHECK_RESULTS_TABLE_H
#define RH_COMPARE_CHECK_RESULTS_TABLE_H

#include "common/base/context.h"
#include "compare/check/given_number.h"
#include "compare/check/results_layout.h"

/* The table lives in `pool`. Warns `context` of columns that are not used. RH_BAD_INPUT, with the place, for a file
 * that cannot be read, is too long, has no rows, or lacks a column. */
rh_status rh_results_table_read(rh_results_table *table, const char *path, const rh_context *context, rh_pool *pool,
                                rh_error *error);

/* What follows the column's title, or stands under it: "eV" for "value (eV)". Empty if nothing does. */
rh_span rh_results_header_unit(const rh_results_table *table, rh_column_role role);

/* As rh_given_number_read, for a column that the table has. */
rh_status rh_results_number(const rh_results_table *table, size_t row, rh_column_role role, rh_given_number *number,
                            rh_error *error);

#endif
