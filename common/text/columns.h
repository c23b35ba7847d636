/* Files of columns, as programs write them and spreadsheets save them: tabulated curves and other codes' results.
 *
 * The separator (comma, semicolon, tab, bar or spaces) is found from the content, or from a first line `sep=;`.
 * Comments, titles above the header, empty rows and empty columns are dropped. Cells are trimmed and unquoted.
 * Every other line is a row, also one that starts with an error such as #N/A, or that is text below the data. */
#ifndef RH_COMMON_TEXT_COLUMNS_H
#define RH_COMMON_TEXT_COLUMNS_H

#include "common/base/pool.h"
#include "common/base/status.h"
#include "common/text/cell_rows.h"

/* The table lives in `pool`, and keeps `path`. RH_BAD_INPUT for a file that cannot be read or has no data, and
 * RH_FAILED if memory runs out. */
rh_status rh_columns_read(rh_columns *table, const char *path, rh_pool *pool, rh_error *error);
/* The same from text that common/text/text.h has decoded, and that must outlast the table. */
rh_status rh_columns_parse(rh_columns *table, const char *path, const char *text, rh_pool *pool, rh_error *error);

/* Whether the header has a column of this name, and which. Case, and a unit in brackets after the name, are ignored. */
bool rh_columns_find(const rh_columns *table, const char *name, size_t *column);

/* The column's cell of the header, or "". */
const char *rh_columns_heading(const rh_columns *table, size_t column);

/* Rows and columns count from 0. A cell past the end of its row is "". */
const char *rh_columns_text(const rh_columns *table, size_t row, size_t column);
/* Whether the cell has the form of a number. */
bool rh_columns_is_number(const rh_columns *table, size_t row, size_t column);
/* How many of the row's cells have. */
size_t rh_columns_count_numbers(const rh_columns *table, size_t row);
/* A finite number, or a located message. Reads 1.5, 1,5, 2.5D-3 and −1; refuses 1,234 where it could be thousands. */
rh_status rh_columns_number(const rh_columns *table, size_t row, size_t column, double *value, rh_error *error);
/* Gives RH_BAD_INPUT, with the message "file:line:column: ...". */
rh_status rh_columns_refuse(const rh_columns *table, size_t row, size_t column, rh_error *error, const char *format,
                            ...) __attribute__((format(printf, 5, 6)));

#endif
