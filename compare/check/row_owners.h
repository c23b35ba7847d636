/* Which of several checks a row of another code's results is for, by its case and its temperature. */
#ifndef RH_COMPARE_CHECK_ROW_OWNERS_H
#define RH_COMPARE_CHECK_ROW_OWNERS_H

#include "compare/check/check_list.h"
#include "compare/check/results_table.h"

/* Sets owns[i] for each check. If none has the row, `why_not` says so, in `pool`; else it is NULL. RH_BAD_INPUT, with
 * the place, where the row does not tell. */
rh_status rh_row_find_owners(const rh_results_table *table, size_t row, const rh_check_list *checks, bool *owns,
                             const char **why_not, rh_pool *pool, rh_error *error);

/* The same row cannot hold at two temperatures. RH_BAD_INPUT if there is a list of them, and no column to tell which.
 */
rh_status rh_rows_tell_temperatures(const rh_results_table *table, const rh_check_list *checks, rh_error *error);

#endif
