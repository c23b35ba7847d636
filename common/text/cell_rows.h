/* A file of columns, cut into its cells. */
#ifndef RH_COMMON_TEXT_CELL_ROWS_H
#define RH_COMMON_TEXT_CELL_ROWS_H

#include "common/text/span.h"

typedef struct {
    const char *text;
    size_t column; /* where it starts in its line, from 1 */
} rh_cell;

typedef struct {
    rh_cell *cells;
    size_t count; /* empty cells at the end do not count */
    size_t line;
} rh_row;

typedef struct {
    const char *path;
    rh_row header;          /* no cells if the file has none; between spaces, a title can pass for one */
    rh_row subheader;       /* a row of units under the header; no cells if there is none */
    bool header_is_comment; /* then it may be only a remark with as many words as there are columns */
    rh_row *rows;           /* the data: at least one row */
    size_t row_count;
    size_t width;                              /* the most cells in any row */
    rh_span preamble;                          /* all the text above the data */
    char separator;                            /* ' ' for any run of spaces and tabs */
    bool has_decimal_point, has_decimal_comma; /* whether some number can be read in only that way */
} rh_columns;

#endif
