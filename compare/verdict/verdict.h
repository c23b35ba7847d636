/* The verdict on a result, and on any set of results: the worst of theirs. */
#ifndef RH_COMPARE_VERDICT_VERDICT_H
#define RH_COMPARE_VERDICT_VERDICT_H

#include "common/base/status.h"

/* From best to worst. Only an approximate curve is "reported": it is compared, but none of it could fail. Only a study
 * has "biased": a time step or a ring that is too coarse on purpose. */
typedef enum {
    RH_VERDICT_PASS,
    RH_VERDICT_REPORTED,
    RH_VERDICT_BIASED,
    RH_VERDICT_INCONCLUSIVE,
    RH_VERDICT_FAIL
} rh_verdict;
enum { RH_VERDICT_COUNT = RH_VERDICT_FAIL + 1 };

/* A static string. */
const char *rh_verdict_name(rh_verdict verdict);
rh_verdict rh_verdict_worse(rh_verdict first, rh_verdict second);
/* The exit code that it gives. */
rh_status rh_verdict_status(rh_verdict verdict);

#endif
