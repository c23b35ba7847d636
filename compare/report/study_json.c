#include "compare/report/study_json.h"

#include "common/base/json.h"
#include "compare/report/budget_json.h"
#include "compare/report/check_json.h"
#include "compare/report/echo.h"
#include "compare/report/series_json.h"
#include "compare/study/bead_convergence.h"
#include "compare/study/study_verdict.h"

static json_t *results_json(rh_budget_list budgets)
{
    json_t *results = json_object();
    bool fits = true;
    for (size_t i = 0; i < budgets.count; i++) {
        json_t *entry = rh_budget_json(&budgets.items[i]);
        fits &= rh_json_put(entry, "mse", rh_json_number(rh_budget_mean_squared_error(&budgets.items[i])));
        fits &= rh_json_put_result(results, budgets.items[i].quantity, i, entry);
    }
    return rh_json_if_complete(results, fits);
}

static json_t *row_json(const rh_study_row *row)
{
    const rh_row_plan *plan = row->plan;
    json_t *varied = json_object();
    bool fits = true;
    for (size_t k = 0; k < plan->settings.count; k++)
        fits &= rh_json_put(varied, plan->settings.items[k].name, rh_json_text(plan->settings.items[k].value));
    json_t *object = json_pack("{so so so}", "varied", varied, "results", results_json(row->budgets), "settings",
                               rh_run_settings_json(row->run));
    fits &= object && rh_json_put_series(object, row->task.c, row->budgets);
    const rh_understood understood = rh_echo_of(row->task.c, row->quantum);
    fits &= rh_json_put(object, "understood", rh_understood_json(&understood));
    if (plan->is_printed)
        fits &= rh_json_put(object, "paper",
                            json_pack("{sf sf sf}", "error", plan->printed.error, "ci95", plan->printed.ci95, "mse",
                                      plan->printed.mse));
    return rh_json_if_complete(object, fits);
}

static json_t *study_json(const rh_study *study)
{
    json_t *rows = json_array(), *orders = json_object();
    bool fits = true;
    for (size_t r = 0; r < study->row_count; r++)
        fits &= json_array_append_new(rows, row_json(&study->rows[r])) == 0;
    for (size_t i = 0; study->ring_count && i < study->quantities.count; i++)
        fits &=
            rh_json_put_result(orders, study->quantities.items[i], i, rh_json_number(rh_study_bead_order(study, i)));
    json_t *object =
        json_pack("{ss so ss sb so so}", "name", study->plan->name, "case", rh_json_text(study->rows[0].task.c->name),
                  "verdict", rh_verdict_name(rh_study_verdict(study)), "shortened",
                  study->plan->presentation.is_shortened, "bead_bias_order", orders, "rows", rows);
    return rh_json_if_complete(object, fits);
}

json_t *rh_studies_json(const rh_study_list *studies)
{
    json_t *list = json_array();
    bool fits = true;
    for (size_t i = 0; i < studies->count; i++)
        fits &= json_array_append_new(list, study_json(&studies->items[i])) == 0;
    json_t *document = json_pack("{si ss so}", "format", RH_COMPARE_JSON_FORMAT, "verdict",
                                 rh_verdict_name(rh_studies_verdict(studies)), "studies", list);
    if (studies->dynamics.count) fits &= rh_json_put(document, "dynamics", rh_checks_json(&studies->dynamics));
    return rh_json_if_complete(document, fits);
}
