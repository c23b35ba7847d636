/* Which unit a given result has, and whether that can be the unit of its quantity. */
#ifndef RH_COMPARE_CHECK_RESULT_UNITS_H
#define RH_COMPARE_CHECK_RESULT_UNITS_H

#include "common/case/quantity.h"
#include "compare/check/results_table.h"

typedef struct {
    double value, ci95; /* the sizes of their units, in atomic units or k_B */
    rh_span name;       /* of the value's; empty if it has none */
} rh_result_units;

/* The units that a row names, apart from those of the header. Each may be empty. */
typedef struct {
    rh_span of_value, of_ci95; /* in those cells */
    rh_span of_name;           /* after the name of the quantity */
} rh_row_units;

/* A unit in the row wins over the header's, which pure numbers pass over if it has a dimension. RH_BAD_INPUT, with the
 * place, for a unit that is unknown, that does not fit the quantity, or that another in the row contradicts. */
rh_status rh_result_units_find(const rh_results_table *table, size_t row, const rh_row_units *named, const rh_case *c,
                               rh_quantity quantity, rh_result_units *units, rh_error *error);

#endif
