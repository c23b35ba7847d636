#include "compare/report/series_json.h"

#include "common/case/series.h"
#include "compare/report/budget_json.h"
#include "compare/solvers/task.h"

#include <math.h>

static const rh_series_keys sampled_keys = {.uncertainty = "ci95", .is_trusted = "reliable"};
static const rh_series_keys exact_keys = {.uncertainty = "error", .is_trusted = "converged"};

static bool opens_series(rh_budget_list budgets, size_t index)
{
    const rh_quantity *quantity = &budgets.items[index].quantity;
    if (!rh_quantity_is_in_series(quantity)) return false;
    for (size_t earlier = 0; earlier < index; earlier++)
        if (budgets.items[earlier].quantity.kind == quantity->kind) return false;
    return true;
}

static bool repeats_earlier_row(rh_budget_list budgets, size_t index)
{
    const rh_error_budget *budget = &budgets.items[index];
    for (const rh_error_budget *earlier = budgets.items; earlier < budget; earlier++)
        if (rh_same_quantity(earlier->quantity, budget->quantity) && earlier->beads == budget->beads) return true;
    return false;
}

/* Each document gets the series under its name. */
static bool add_element(json_t *sampled_document, json_t *exact_document, const rh_case *c,
                        const rh_error_budget *budget)
{
    const rh_series_element sampled = {.quantity = budget->quantity,
                                       .value = budget->sampled.value,
                                       .uncertainty = budget->sampled.ci95,
                                       .is_trusted = !rh_budget_why_unreliable(budget)};
    const rh_series_element exact = {.quantity = budget->quantity,
                                     .value = budget->exact.value,
                                     .uncertainty = budget->exact.error,
                                     .is_trusted = budget->exact.converged};
    if (!rh_series_add_json(sampled_document, c, &sampled, sampled_keys)) return false;
    return isnan(exact.value) || rh_series_add_json(exact_document, c, &exact, exact_keys);
}

/* The one whose first element is budget number `first`. */
static bool put_one_series(json_t *object, const rh_case *c, rh_budget_list budgets, size_t first)
{
    const rh_quantity_kind kind = budgets.items[first].quantity.kind;
    json_t *exact_document = json_object(), *verdicts = json_object();
    rh_verdict worst = RH_VERDICT_PASS;
    bool fits = exact_document && verdicts;
    for (size_t i = first; fits && i < budgets.count; i++) {
        const rh_error_budget *budget = &budgets.items[i];
        if (budget->quantity.kind != kind) continue;
        worst = rh_verdict_worse(worst, budget->verdict);
        fits = rh_json_put_result(verdicts, budget->quantity, i, json_string(rh_verdict_name(budget->verdict)));
        if (budget->beads == budgets.items[first].beads && !repeats_earlier_row(budgets, i))
            fits &= add_element(object, exact_document, c, budget);
    }
    const char *name = rh_built_in_of(kind)->name;
    json_t *series = json_object_get(object, name), *exact = json_object_get(exact_document, name);
    fits &= rh_json_put(series, "exact", exact ? json_incref(exact) : json_null());
    fits &= rh_json_put(series, "verdicts", verdicts);
    fits &= rh_json_put(series, "verdict", json_string(rh_verdict_name(worst)));
    json_decref(exact_document);
    return fits;
}

bool rh_json_put_series(json_t *object, const rh_case *c, rh_budget_list budgets)
{
    for (size_t i = 0; i < budgets.count; i++)
        if (opens_series(budgets, i) && !put_one_series(object, c, budgets, i)) return false;
    return true;
}
