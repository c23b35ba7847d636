/* Several checks with one verdict. */
#ifndef RH_COMPARE_CHECK_CHECK_LIST_H
#define RH_COMPARE_CHECK_CHECK_LIST_H

#include "compare/check/check.h"
#include "compare/check/row_account.h"

/* The items are the caller's. */
typedef struct {
    rh_check *items;
    size_t count;
    size_t finished;
    bool is_partial;        /* see rh_checks_so_far */
    rh_row_account account; /* of another code's file */
    rh_verdict verdict;
} rh_check_list;

/* Runs prepared checks in their order. Where there are several, a case that a solver refuses must not cost the others
 * their results: it gets a `refusal`, no budgets, and the verdict "inconclusive". Any other failure ends the call. */
rh_status rh_checks_run(rh_check_list *checks, rh_solvers *solvers, rh_error *error);

/* What there is to report after a signal: the finished checks, and the one that was running, with no verdict on its
 * results. The whole is never a pass. It borrows from `checks`, and is of no use if `pool` has failed. */
rh_check_list rh_checks_so_far(const rh_check_list *checks, rh_pool *pool);

#endif
