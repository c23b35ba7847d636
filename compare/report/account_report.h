/* Tells what became of each row of another code's results. */
#ifndef RH_COMPARE_REPORT_ACCOUNT_REPORT_H
#define RH_COMPARE_REPORT_ACCOUNT_REPORT_H

#include "compare/check/row_account.h"
#include "compare/page/page.h"

#include <jansson.h>

/* The counts, the units that were applied, and each row that was not judged. */
void rh_add_account(rh_page *page, const rh_row_account *account);

/* A sentence for the summary, with a space before it; "" if all rows were judged. It lives in `pool`. */
const char *rh_account_caveat(const rh_row_account *account, rh_pool *pool);

/* The caller owns it. NULL if memory runs out. */
json_t *rh_account_json(const rh_row_account *account);

#endif
