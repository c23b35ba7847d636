/* The lines of a file of columns that hold something, and which of them are comments. */
#ifndef RH_COMMON_TEXT_COLUMN_LINES_H
#define RH_COMMON_TEXT_COLUMN_LINES_H

#include "common/base/list.h"
#include "common/text/span.h"

typedef struct {
    const char *start;
    rh_span text; /* without comment marks, and without a remark at its end */
    uint32_t number;
    bool is_comment;
} rh_column_line;

typedef RH_LIST(rh_column_line) rh_column_lines;

/* Appends to `lines`, which then point into `text`. A first line `sep=;` sets *separator. False if memory runs out. */
bool rh_column_lines_find(const char *text, rh_pool *pool, rh_column_lines *lines, char *separator);

/* An empty row as a spreadsheet saves it, or a rule drawn under a header. */
bool rh_column_text_is_blank(rh_span text);

#endif
