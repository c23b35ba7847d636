#include "compare/report/budget_json.h"

#include "common/base/json.h"
#include "compare/words/words.h"

bool rh_json_put(json_t *object, const char *key, json_t *value)
{
    json_t *valid_key = rh_json_text(key);
    const bool is_set = json_object_set_new(object, json_string_value(valid_key), value) == 0;
    json_decref(valid_key);
    return is_set;
}

json_t *rh_json_if_complete(json_t *value, bool is_complete)
{
    if (is_complete) return value;
    json_decref(value);
    return NULL;
}

bool rh_json_put_result(json_t *results, rh_quantity quantity, size_t index, json_t *entry)
{
    rh_pool pool = {0};
    const char *key = quantity.name;
    if (json_object_get(results, key)) key = rh_words(&pool, "%s#%zu", key, index + 1);
    const bool is_set = rh_json_put(results, key, entry) && !pool.failed;
    rh_pool_free(&pool);
    return is_set;
}

static json_t *source_json(const rh_bias *bias)
{
    static const char *const names[] = {[RH_BIAS_NONE] = "none",
                                        [RH_BIAS_EXACT] = "exact",
                                        [RH_BIAS_ESTIMATED] = "estimated",
                                        [RH_BIAS_BOUNDED] = "estimated",
                                        [RH_BIAS_UNKNOWN] = "unknown"};
    return json_string(names[bias->source]);
}

json_t *rh_budget_json(const rh_error_budget *budget)
{
    json_t *object = json_object();
    const char *why_unreliable = rh_budget_why_unreliable(budget);
    bool fits = rh_json_put(object, "verdict", json_string(rh_verdict_name(budget->verdict)));
    fits &= rh_json_put(object, "beads", budget->beads ? json_integer((json_int_t)budget->beads) : json_null());
    fits &= rh_json_put(object, "exact", rh_json_number(budget->exact.value));
    fits &= rh_json_put(object, "exact_error", rh_json_number(budget->exact.error));
    fits &= rh_json_put(object, "value", rh_json_number(budget->sampled.value));
    fits &= rh_json_put(object, "ci95", rh_json_number(budget->sampled.ci95));
    fits &= rh_json_put(object, "difference", rh_json_number(rh_budget_difference(budget)));
    fits &= rh_json_put(object, "bead_bias", rh_json_number(budget->bead_bias.size));
    if (budget->bead_bias.source == RH_BIAS_BOUNDED)
        fits &= rh_json_put(object, "bead_bias_bound", rh_json_number(rh_bias_bound(&budget->bead_bias)));
    fits &= rh_json_put(object, "step_bias", rh_json_number(budget->step_bias.size));
    fits &= rh_json_put(object, "noise", rh_json_number(budget->remainder));
    fits &= rh_json_put(object, "allowed", rh_json_number(budget->allowance));
    fits &= rh_json_put(object, "tolerance", rh_json_number(budget->tolerance));
    fits &= rh_json_put(object, "bead_bias_source", source_json(&budget->bead_bias));
    fits &= rh_json_put(object, "step_bias_source", source_json(&budget->step_bias));
    fits &= rh_json_put(object, "reliable", json_boolean(!why_unreliable));
    if (why_unreliable) fits &= rh_json_put(object, "reason", rh_json_text(why_unreliable));
    return rh_json_if_complete(object, fits);
}
