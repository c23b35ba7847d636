/* Reads one row of another code's results as a quantity of a case. */
#ifndef RH_COMPARE_CHECK_EXTERNAL_FILE_H
#define RH_COMPARE_CHECK_EXTERNAL_FILE_H

#include "common/base/list.h"
#include "compare/check/results_table.h"
#include "compare/solvers/task.h"
#include "compare/verdict/bias.h"

/* A name that a row may have, and the quantity that such a row gives once it is multiplied by `sign`. */
typedef struct {
    const char *name;
    rh_quantity quantity;
    double sign;
    rh_quantity solved; /* what the exact solver is asked for: the same, or the real part if the quantity vanishes */
} rh_row_name;

/* The file as it is understood for one case. It borrows the table, the case and the pool. */
typedef struct {
    const rh_results_table *table;
    const rh_case *c;
    RH_LIST(rh_row_name) names; /* for all quantities of the case */
    rh_pool *pool;
} rh_external_file;

typedef struct {
    rh_measured measured; /* in atomic units */
    double rounding;      /* how far off the value may be for its digits alone */
    size_t beads;         /* 0 for the quantum average */
    rh_span unit;         /* that was applied; empty for none */
} rh_external_result;

/* RH_FAILED if memory runs out. */
rh_status rh_external_open(rh_external_file *file, const rh_results_table *table, const rh_case *c, rh_pool *pool,
                           rh_error *error);

/* Whether a line that stands where a title may is rather a result that has lost some of its cells. */
bool rh_external_is_broken_result(const rh_external_file *file, size_t row);

/* Both give RH_BAD_INPUT, with the place in the file, for a cell that is not understood. */
rh_status rh_external_read_name(const rh_external_file *file, size_t row, const rh_row_name **name, rh_error *error);
rh_status rh_external_read_result(const rh_external_file *file, size_t row, const rh_row_name *name,
                                  rh_external_result *result, rh_error *error);

#endif
