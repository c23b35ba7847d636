/* Puts the diagnosis of a budget into words: what it means, and what to change. */
#ifndef RH_COMPARE_REPORT_ADVICE_H
#define RH_COMPARE_REPORT_ADVICE_H

#include "compare/check/check.h"

/* NULL if there is nothing to say. The text lives in `pool`, and fails as in words.h. */
const char *rh_check_advice(const rh_check *check, const rh_error_budget *budget, rh_pool *pool);

#endif
