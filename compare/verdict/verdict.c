#include "compare/verdict/verdict.h"

static const struct {
    const char *name;
    rh_status status;
} verdicts[RH_VERDICT_COUNT] = {[RH_VERDICT_PASS] = {.name = "pass", .status = RH_OK},
                                [RH_VERDICT_REPORTED] = {.name = "reported", .status = RH_OK},
                                [RH_VERDICT_BIASED] = {.name = "biased", .status = RH_OK},
                                [RH_VERDICT_INCONCLUSIVE] = {.name = "inconclusive", .status = RH_UNRELIABLE},
                                [RH_VERDICT_FAIL] = {.name = "fail", .status = RH_DISAGREE}};

const char *rh_verdict_name(rh_verdict verdict)
{
    return verdicts[verdict].name;
}

rh_verdict rh_verdict_worse(rh_verdict first, rh_verdict second)
{
    return first > second ? first : second;
}

rh_status rh_verdict_status(rh_verdict verdict)
{
    return verdicts[verdict].status;
}
