/* The file of another code's results, cut into cells. Unlike a table of numbers it has a name in each row, and may have
 * a unit in any cell, so its layout is found from its titles. Every line that is no comment is the header, a title or a
 * row. */
#ifndef RH_COMPARE_CHECK_RESULTS_LAYOUT_H
#define RH_COMPARE_CHECK_RESULTS_LAYOUT_H

#include "common/text/column_lines.h"
#include "common/text/columns.h"

enum { RH_MOST_RESULT_LINES = 20000 }; /* a case of 64 levels has about 4,000 quantities */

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

/* With `separator` 0 it finds that too. The table lives in `pool`, and may lack rows or columns. RH_FAILED if memory
 * runs out. */
rh_status rh_results_lay_out(const rh_column_lines *lines, char separator, rh_pool *pool, rh_results_table *table,
                             rh_error *error);

/* For a table that has its cells from elsewhere: finds the columns of the case and the temperature, and no others. */
void rh_results_find_owner_columns(rh_results_table *table);

/* The one that messages use. It is static. */
const char *rh_column_title(rh_column_role role);

bool rh_results_have(const rh_results_table *table, rh_column_role role);
/* "" where the row or the file has no such cell. */
const char *rh_results_text(const rh_results_table *table, size_t row, rh_column_role role);

#endif
