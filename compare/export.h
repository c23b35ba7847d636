/* What the machine-readable outputs of checks and studies share. */
#ifndef RH_COMPARE_EXPORT_H
#define RH_COMPARE_EXPORT_H

#include "compare/budget.h"

#include <jansson.h>
#include <stdio.h>

/* NULL if memory runs out. */
json_t *rh_budget_json(const rh_budget *budget);

/* Sets a key whose name is user text. Takes `value`, and gives false if memory has run out. */
bool rh_json_put(json_t *object, const char *key, json_t *value);

/* Gives `value` if `complete`, and else releases it and gives NULL. */
json_t *rh_json_unless_broken(json_t *value, bool complete);

/* Each number and a comma after it. NaN leaves its field empty. */
void rh_csv_numbers(FILE *stream, const double *values, size_t count);

#endif
