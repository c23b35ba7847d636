/* Several checks with one verdict. */
#ifndef RH_COMPARE_CHECK_CHECK_LIST_H
#define RH_COMPARE_CHECK_CHECK_LIST_H

#include "compare/check/check.h"

/* The items are the caller's. */
typedef struct {
    rh_check *items;
    size_t count;
    rh_verdict verdict;
} rh_check_list;

/* Runs prepared checks in their order. Where there are several, a case that a solver refuses must not cost the others
 * their results: it gets a `refusal`, no budgets, and the verdict "inconclusive". Any other failure ends the call. */
rh_status rh_checks_run(rh_check_list *checks, rh_solvers *solvers, rh_error *error);

#endif
