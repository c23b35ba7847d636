/* Verdicts as the reports show them. Texts are static or live in `pool`, and fail as in words.h. */
#ifndef RH_COMPARE_REPORT_VERDICT_WORDS_H
#define RH_COMPARE_REPORT_VERDICT_WORDS_H

#include "compare/check/check.h"
#include "compare/page/page.h"

rh_toned_text rh_verdict_shown(rh_verdict verdict);

/* "Of 17 rows, 14 pass and 3 fail.", from a singular noun; "" if nothing was counted. */
const char *rh_verdict_counts_shown(rh_pool *pool, const rh_verdict_counts *counts, const char *noun);

/* What a verdict of a check is on: the quantity, and its ring where another code may have given several. */
const char *rh_result_name(const rh_check *check, const rh_error_budget *budget, rh_pool *pool);

/* With ± for a bound, and ≈ for an estimate. */
const char *rh_bias_shown(rh_pool *pool, const rh_bias *bias);

/* Counts its numbers, and its curve as one more. */
void rh_count_check_verdicts(rh_verdict_counts *counts, const rh_check *check);

#endif
