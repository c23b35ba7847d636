/* Reads the results of another code: a file with the columns quantity, value, ci95 and perhaps beads, case and unit. */
#ifndef RH_COMPARE_CHECK_EXTERNAL_FILE_H
#define RH_COMPARE_CHECK_EXTERNAL_FILE_H

#include "common/base/list.h"
#include "common/text/columns.h"
#include "compare/solvers/task.h"
#include "compare/verdict/bias.h"

typedef enum {
    RH_COLUMN_QUANTITY,
    RH_COLUMN_VALUE,
    RH_COLUMN_CI95,
    RH_COLUMN_BEADS, /* from here on, they are optional */
    RH_COLUMN_CASE,
    RH_COLUMN_UNIT,
    RH_COLUMN_ROLES
} rh_column_role;

/* A name that a row may have, and the quantity that such a row gives once it is multiplied by `sign`. */
typedef struct {
    const char *name;
    rh_quantity quantity;
    double sign;
} rh_row_name;

/* The file as it is understood for one case. It borrows the table, the case and the pool. */
typedef struct {
    const rh_columns *table;
    const rh_case *c;
    size_t column_of[RH_COLUMN_ROLES];
    double value_unit, ci95_unit; /* those of the header, in atomic units */
    RH_LIST(rh_row_name) names;   /* for all quantities of the case */
    rh_pool *pool;
} rh_external_file;

typedef struct {
    rh_quantity quantity;
    rh_measured measured; /* in atomic units */
    size_t beads;         /* 0 for the quantum average */
} rh_external_result;

/* Reads the header, and warns `context` of columns that are not used. RH_BAD_INPUT, with the place in the file, if a
 * column is missing or a unit is unknown. */
rh_status rh_external_open(rh_external_file *file, const rh_columns *table, const rh_case *c, const rh_context *context,
                           rh_pool *pool, rh_error *error);

bool rh_external_has_column(const rh_external_file *file, rh_column_role role);
/* Without a column of cases, every row is. */
bool rh_external_row_is_for_case(const rh_external_file *file, size_t row);

/* RH_BAD_INPUT, with the place in the file, for a cell that is not understood. */
rh_status rh_external_read_row(const rh_external_file *file, size_t row, rh_external_result *result, rh_error *error);

#endif
