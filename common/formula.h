/* The formula compiler. */
#ifndef RH_COMMON_FORMULA_H
#define RH_COMMON_FORMULA_H

#include "common/status.h"

/* The value of a real formula of numbers, constants and units, such as "1/400" or "77 K". `where` starts a message. */
rh_status rh_formula_number(const char *text, const char *where, double *value, rh_error *error);

#endif
