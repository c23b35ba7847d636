#include "compare/check/check_list.h"

#include "compare/check/external_check.h"
#include "compare/check/sampler_check.h"
#include "compare/words/words.h"

#include <math.h>

static void mark_refused(rh_check *check, const char *refusal, rh_row_account *account, rh_pool *pool)
{
    for (size_t i = 0, row = 0; i < check->budgets.count; i++) {
        while (row < account->count && account->rows[row].line < check->budgets.items[i].line)
            row++;
        if (row < account->count && account->rows[row].fate == RH_FATE_JUDGED) {
            account->rows[row].fate = RH_FATE_LEFT_OUT;
            account->rows[row].cause = rh_words(pool, "the case %s could not be checked", check->task.label);
        }
    }
    *check = (rh_check){
        .request = check->request, .task = check->task, .verdict = RH_VERDICT_INCONCLUSIVE, .refusal = refusal};
}

static rh_status run_check(rh_check_list *checks, rh_check *check, rh_solvers *solvers, rh_error *error)
{
    rh_error failure = {0};
    const char *refusal = check->refusal;
    if (!refusal) {
        const rh_status status = check->request.is_external ? rh_check_external(check, solvers, &failure)
                                                            : rh_check_sampler(check, solvers, &failure);
        if (status == RH_OK) return RH_OK;
        if (status != RH_BAD_INPUT || checks->count == 1) return RH_FAIL(error, status, "%s", failure.message);
        refusal = rh_words(&solvers->pool, "%s", failure.message);
    }
    mark_refused(check, refusal, &checks->account, &solvers->pool);
    return RH_OK;
}

rh_status rh_checks_run(rh_check_list *checks, rh_solvers *solvers, rh_error *error)
{
    const bool is_whole = checks->count && !rh_account_count(&checks->account, RH_FATE_REFUSED);
    checks->verdict = is_whole ? RH_VERDICT_PASS : RH_VERDICT_INCONCLUSIVE;
    for (; checks->finished < checks->count; checks->finished++) {
        rh_check *check = &checks->items[checks->finished];
        RH_TRY(run_check(checks, check, solvers, error));
        checks->verdict = rh_verdict_worse(checks->verdict, check->verdict);
    }
    return RH_OK;
}

/* A failure may yet be explained by a bias, and a pass be undone by one. */
static void take_back_verdicts(rh_check *check, rh_pool *pool)
{
    rh_error_budget *budgets = RH_NEW(pool, rh_error_budget, check->budgets.count);
    for (size_t i = 0; budgets && i < check->budgets.count; i++) {
        budgets[i] = check->budgets.items[i];
        budgets[i].verdict = RH_VERDICT_INCONCLUSIVE;
        budgets[i].remainder = budgets[i].allowance = budgets[i].tolerance = NAN;
    }
    check->budgets.items = budgets;
    check->curve = NULL;
    check->verdict = RH_VERDICT_INCONCLUSIVE;
    check->is_unfinished = true;
}

rh_check_list rh_checks_so_far(const rh_check_list *checks, rh_pool *pool)
{
    rh_check_list partial = *checks;
    partial.is_partial = true;
    partial.verdict = rh_verdict_worse(checks->verdict, RH_VERDICT_INCONCLUSIVE);
    partial.count = checks->finished + (checks->finished < checks->count);
    partial.account = checks->finished < checks->count ? (rh_row_account){0} : checks->account;
    partial.items = RH_NEW(pool, rh_check, partial.count);
    for (size_t i = 0; partial.items && i < partial.count; i++) {
        partial.items[i] = checks->items[i];
        partial.items[i].request.wants_figures = false;
        if (i == checks->finished) take_back_verdicts(&partial.items[i], pool);
    }
    return partial;
}
