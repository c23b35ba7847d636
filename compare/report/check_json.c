#include "compare/report/check_json.h"

#include "common/base/json.h"
#include "compare/report/account_report.h"
#include "compare/report/advice.h"
#include "compare/report/budget_json.h"
#include "compare/report/curve_data.h"
#include "compare/report/echo.h"
#include "compare/report/series_json.h"
#include "compare/solvers/sampler_settings.h"

#include <math.h>

static json_t *results_json(const rh_check *check)
{
    rh_pool pool = {0};
    json_t *results = json_object();
    bool fits = true;
    for (size_t i = 0; i < check->budgets.count; i++) {
        const rh_error_budget *budget = &check->budgets.items[i];
        const char *advice = rh_check_advice(check, budget, &pool);
        json_t *entry = rh_budget_json(budget);
        if (budget->line) {
            fits &= rh_json_put(entry, "line", json_integer((json_int_t)budget->line));
            fits &= rh_json_put(entry, "rounding", rh_json_number(budget->rounding));
        }
        if (check->task.c->curve_count && !isnan(budget->exact.value))
            fits &= rh_json_put(entry, "interpolation", rh_json_number(budget->exact.interpolation));
        if (advice) fits &= rh_json_put(entry, "advice", rh_json_text(advice));
        fits &= rh_json_put_result(results, budget->quantity, i, entry);
    }
    fits &= !pool.failed;
    rh_pool_free(&pool);
    return rh_json_if_complete(results, fits);
}

static json_t *bias_run_json(const rh_pimd_result *run)
{
    json_t *results = json_object();
    bool fits = true;
    for (size_t i = 0; i < run->count; i++) {
        const rh_sampled_value *found = &run->values[i];
        json_t *entry = json_pack("{so so sb}", "value", rh_json_number(found->value), "ci95",
                                  rh_json_number(found->ci95), "reliable", found->reliable);
        fits &= rh_json_put_result(results, found->quantity, i, entry);
    }
    return rh_json_if_complete(json_pack("{so so}", "settings", rh_run_settings_json(run), "results", results), fits);
}

static json_t *bias_runs_json(const rh_check *check)
{
    json_t *runs = json_array();
    bool fits = true;
    for (size_t i = 0; i < check->runs.bias_run_count; i++)
        fits &= json_array_append_new(runs, bias_run_json(check->runs.for_bias[i])) == 0;
    return rh_json_if_complete(runs, fits);
}

static json_t *check_json(const rh_check *check)
{
    json_t *object = json_pack("{so ss so}", "case", rh_json_text(check->task.c->name), "verdict",
                               rh_verdict_name(check->verdict), "results", results_json(check));
    bool fits = object && rh_json_put_series(object, check->task.c, check->budgets);
    const rh_understood understood = rh_echo_of_check(check);
    fits &= rh_json_put(object, "beta", rh_json_number(check->task.c->beta));
    fits &= rh_json_put(object, "understood", rh_understood_json(&understood));
    if (check->curve) fits &= rh_json_put(object, "correlation", rh_curve_json(check));
    if (check->is_unfinished) fits &= rh_json_put(object, "partial", json_true());
    if (check->refusal) fits &= rh_json_put(object, "error", rh_json_text(check->refusal));
    if (check->quantum.why_not) fits &= rh_json_put(object, "no_exact_value", rh_json_text(check->quantum.why_not));
    if (check->runs.main) {
        fits &= rh_json_put(object, "settings", rh_run_settings_json(check->runs.main));
        fits &= rh_json_put(object, "repeated", json_boolean(check->runs.is_repeated));
        fits &= rh_json_put(object, "other_runs", bias_runs_json(check));
    }
    return rh_json_if_complete(object, fits);
}

json_t *rh_checks_json(const rh_check_list *checks)
{
    json_t *document =
        json_pack("{si ss}", "format", RH_COMPARE_JSON_FORMAT, "verdict", rh_verdict_name(checks->verdict));
    json_t *cases = json_array();
    bool fits = true;
    for (size_t i = 0; i < checks->count; i++)
        fits &= json_array_append_new(cases, check_json(&checks->items[i])) == 0;
    /* With one case, its results also stand where the other two programs put theirs. */
    if (checks->count == 1) fits &= json_object_update(document, json_array_get(cases, 0)) == 0;
    fits &= rh_json_put(document, "verdict", json_string(rh_verdict_name(checks->verdict)));
    if (checks->account.path) fits &= rh_json_put(document, "against", rh_account_json(&checks->account));
    fits &= rh_json_put(document, "cases", cases);
    return rh_json_if_complete(document, fits);
}
