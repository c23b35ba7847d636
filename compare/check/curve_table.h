/* Cuts the file of another code's correlation function into cells, and tells what each column holds. */
#ifndef RH_COMPARE_CHECK_CURVE_TABLE_H
#define RH_COMPARE_CHECK_CURVE_TABLE_H

#include "common/base/context.h"
#include "compare/check/results_table.h"

typedef enum { RH_CURVE_TIME, RH_CURVE_VALUE, RH_CURVE_IMAG, RH_CURVE_CI95, RH_CURVE_COLUMNS } rh_curve_column;

typedef struct {
    rh_results_table rows;              /* the cells, with the roles that say which case and temperature a row is for */
    size_t column_of[RH_CURVE_COLUMNS]; /* SIZE_MAX where there is none; there always are times and values */
    rh_span unit_of[RH_CURVE_COLUMNS];  /* as the header names it; may be empty */
    const rh_span *unit_after_time;     /* [line]: one that has been taken out of the line's first cell; may be empty */
    rh_span preamble;                   /* all the text above the data */
} rh_curve_table;

/* The table lives in `pool`. Warns `context` of columns that are not used. RH_BAD_INPUT, with the place, for a file
 * that cannot be read, is too long, or leaves in doubt what a column is. */
rh_status rh_curve_table_read(rh_curve_table *table, const char *path, const rh_context *context, rh_pool *pool,
                              rh_error *error);

/* The first of `words`, which end with NULL, that stands whole above the data; or NULL. Gives its line too. */
const char *rh_word_above_curve(const rh_curve_table *table, const char *const *words, size_t *line);

#endif
