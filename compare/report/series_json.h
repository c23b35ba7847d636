/* The series among some judged results, put together again as JSON. */
#ifndef RH_COMPARE_REPORT_SERIES_JSON_H
#define RH_COMPARE_REPORT_SERIES_JSON_H

#include "compare/verdict/error_budget.h"

#include <jansson.h>

/* Adds to `object` each series that has elements in `budgets`, under its name and in the shape of common/case/series.h.
 * It holds the values that were judged, and beside them
 *
 *     exact      the same series from the exact solver, or null if there is none
 *     verdicts   for each element, by its name
 *     verdict    the worst of those
 *
 * Another code may give an element more than once. The values are then those of the first ring that it names, and of
 * each element's first row for that ring; the verdicts count every row. False if memory runs out. */
bool rh_json_put_series(json_t *object, const rh_case *c, rh_budget_list budgets);

#endif
