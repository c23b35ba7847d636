/* What a check or a study understood of its case, with the wells that the exact solver found. */
#ifndef RH_COMPARE_REPORT_ECHO_H
#define RH_COMPARE_REPORT_ECHO_H

#include "common/cli/understood.h"
#include "compare/check/check.h"
#include "compare/page/page.h"

/* It borrows from both. Without an exact result it has no wells. */
rh_understood rh_echo_of(const rh_case *c, rh_exact_solution quantum);
rh_understood rh_echo_of_check(const rh_check *check);

/* Fails as the builders in page.h do. */
void rh_add_echo(rh_page *page, const rh_understood *understood);

#endif
