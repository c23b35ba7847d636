/* Checks as JSON. docs/tutorial.md has the keys. */
#ifndef RH_COMPARE_REPORT_CHECK_JSON_H
#define RH_COMPARE_REPORT_CHECK_JSON_H

#include "compare/check/check_list.h"

#include <jansson.h>

/* The caller owns it. NULL if memory runs out. */
json_t *rh_checks_json(const rh_check_list *checks);

#endif
