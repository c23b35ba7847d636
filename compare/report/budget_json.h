/* Budgets as JSON, for checks and studies alike. The caller owns what it is given; that is NULL if memory runs out. */
#ifndef RH_COMPARE_REPORT_BUDGET_JSON_H
#define RH_COMPARE_REPORT_BUDGET_JSON_H

#include "compare/verdict/error_budget.h"

#include <jansson.h>

/* The version of all JSON that ringhop-compare prints. */
enum { RH_COMPARE_JSON_FORMAT = 1 };

json_t *rh_budget_json(const rh_error_budget *budget);

/* Sets a key, which may be user text. It takes `value` in every case, and accepts NULL for it and for `object`.
 * False if memory has run out, now or before. */
bool rh_json_put(json_t *object, const char *key, json_t *value);

/* The same for the entry of result number `index`, under the name of its quantity. Another code may give a quantity
 * more than once, as for several N; the later ones are then numbered, as "energy#2". */
bool rh_json_put_result(json_t *results, rh_quantity quantity, size_t index, json_t *entry);

/* Gives `value` if `is_complete`, and else releases it and gives NULL. */
json_t *rh_json_if_complete(json_t *value, bool is_complete);

#endif
