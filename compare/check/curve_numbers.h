/* Reads the numbers in a column of another code's curve, with their units and their rounding. */
#ifndef RH_COMPARE_CHECK_CURVE_NUMBERS_H
#define RH_COMPARE_CHECK_CURVE_NUMBERS_H

#include "common/formula/unit_product.h"
#include "compare/check/curve_table.h"

typedef struct {
    double value, rounding; /* as written */
    rh_span unit_name;      /* from its cell or the header; may be empty */
    rh_unit_product unit;
} rh_curve_number;

/* One for each row, which live in `pool`; NULL if the file has no such column. RH_BAD_INPUT, with the place, for a cell
 * that is no number, for a unit that is unknown or in doubt, and for a negative time or interval. */
rh_status rh_curve_numbers_read(const rh_curve_table *table, rh_curve_column role, rh_pool *pool,
                                const rh_curve_number **numbers, rh_error *error);

#endif
