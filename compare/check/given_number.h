/* A number in a cell of another code's file, with the digits that it was written to and the unit that may follow it. */
#ifndef RH_COMPARE_CHECK_GIVEN_NUMBER_H
#define RH_COMPARE_CHECK_GIVEN_NUMBER_H

#include "common/text/columns.h"

/* The text of a unit without the brackets round it or the / before it. Empty for a dash. */
rh_span rh_unit_text(rh_span text);

bool rh_is_named_unit(rh_span text);

/* The longest start of the cell that is a number; empty if none is. */
rh_span rh_leading_number(const char *cell);
/* Whether the cell is a number, alone or with a unit. */
bool rh_is_measure(const char *cell);

/* A cell such as "2.2972 kJ/mol". */
typedef struct {
    double value;
    double rounding; /* half a unit in the last place that is written */
    size_t digits;   /* significant ones */
    rh_span unit;    /* may be empty */
} rh_given_number;

/* RH_BAD_INPUT, with the place, unless the cell starts with a finite number. */
rh_status rh_given_number_read(const rh_columns *cells, size_t row, size_t column, rh_given_number *number,
                               rh_error *error);

#endif
