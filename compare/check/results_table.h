/* The file of another code's results, cut into cells. Unlike a table of numbers it has a name in each row, and may have
 * a unit in any cell, so its layout is found from its titles. Every line that is no comment is the header, a title or a
 * row. */
#ifndef RH_COMPARE_CHECK_RESULTS_TABLE_H
#define RH_COMPARE_CHECK_RESULTS_TABLE_H

#include "common/base/context.h"
#include "common/text/columns.h"

typedef enum {
    RH_COLUMN_QUANTITY,
    RH_COLUMN_VALUE,
    RH_COLUMN_CI95,
    RH_COLUMN_BEADS, /* from here on, they are optional */
    RH_COLUMN_CASE,
    RH_COLUMN_UNIT,
    RH_COLUMN_TEMPERATURE,
    RH_COLUMN_BETA,
    RH_COLUMN_ROLES
} rh_column_role;

typedef struct {
    rh_columns cells;
    size_t column_of[RH_COLUMN_ROLES]; /* SIZE_MAX where there is none */
    size_t title_count;                /* the first rows, which stand above the results and are none */
} rh_results_table;

/* The table lives in `pool`. Warns `context` of columns that are not used. RH_BAD_INPUT, with the place, for a file
 * that cannot be read, is too long, has no rows, or lacks a column. */
rh_status rh_results_table_read(rh_results_table *table, const char *path, const rh_context *context, rh_pool *pool,
                                rh_error *error);

bool rh_results_have(const rh_results_table *table, rh_column_role role);
/* "" where the row or the file has no such cell. */
const char *rh_results_text(const rh_results_table *table, size_t row, rh_column_role role);
/* What follows the column's title, or stands under it: "eV" for "value (eV)". Empty if nothing does. */
rh_span rh_results_header_unit(const rh_results_table *table, rh_column_role role);

/* The text of a unit without the brackets round it or the / before it. Empty for a dash. */
rh_span rh_unit_text(rh_span text);

/* A cell such as "2.2972 kJ/mol". */
typedef struct {
    double value;
    double rounding; /* half a unit in the last place that is written */
    size_t digits;   /* significant ones */
    rh_span unit;    /* may be empty */
} rh_given_number;

/* RH_BAD_INPUT, with the place, unless the cell starts with a finite number. */
rh_status rh_results_number(const rh_results_table *table, size_t row, rh_column_role role, rh_given_number *number,
                            rh_error *error);

#endif
