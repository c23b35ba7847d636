#include "compare/check/check_list.h"

#include "compare/check/external_check.h"
#include "compare/check/sampler_check.h"
#include "compare/words/words.h"

static void mark_refused(rh_check *check, const char *refusal)
{
    *check = (rh_check){
        .request = check->request, .task = check->task, .verdict = RH_VERDICT_INCONCLUSIVE, .refusal = refusal};
}

rh_status rh_checks_run(rh_check_list *checks, rh_solvers *solvers, rh_error *error)
{
    checks->verdict = RH_VERDICT_PASS;
    for (size_t i = 0; i < checks->count; i++) {
        rh_check *check = &checks->items[i];
        rh_error failure = {0};
        const rh_status status = check->request.is_external ? rh_check_external(check, solvers, &failure)
                                                            : rh_check_sampler(check, solvers, &failure);
        if (status == RH_BAD_INPUT && checks->count > 1)
            mark_refused(check, rh_words(&solvers->pool, "%s", failure.message));
        else if (status != RH_OK)
            return RH_FAIL(error, status, "%s", failure.message);
        checks->verdict = rh_verdict_worse(checks->verdict, check->verdict);
    }
    return RH_OK;
}
