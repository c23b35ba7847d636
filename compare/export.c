/* Budgets as JSON, and numbers as CSV. */
#include "compare/export.h"

#include "common/base/json.h"

#include <math.h>

json_t *rh_budget_json(const rh_budget *b)
{
    static const char *const sources[] = {"none", "exact", "estimated", "unknown"};
    const struct {
        const char *key;
        double value;
    } numbers[] = {{"exact", b->exact},
                   {"exact_error", b->exact_error},
                   {"value", b->sampled.value},
                   {"ci95", b->sampled.ci95},
                   {"difference", rh_budget_error(b)},
                   {"bead_bias", b->bead.size},
                   {"step_bias", b->step.size},
                   {"noise", b->remainder},
                   {"allowed", b->allowance},
                   {"tolerance", b->tolerance}};
    json_t *object = json_pack("{ss so}", "verdict", rh_verdict_name(b->verdict), "beads",
                               b->beads ? json_integer((json_int_t)b->beads) : json_null());
    bool complete = true;
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++)
        complete &= rh_json_put(object, numbers[i].key, rh_json_number(numbers[i].value));
    complete &= rh_json_put(object, "bead_bias_source", json_string(sources[b->bead.source]));
    complete &= rh_json_put(object, "step_bias_source", json_string(sources[b->step.source]));
    const char *doubt = rh_budget_doubt(b);
    complete &= rh_json_put(object, "reliable", json_boolean(!doubt));
    if (doubt) complete &= rh_json_put(object, "reason", rh_json_text(doubt));
    return rh_json_unless_broken(object, complete);
}

bool rh_json_put(json_t *object, const char *key, json_t *value)
{
    json_t *name = rh_json_text(key);
    const bool done = json_object_set_new(object, json_string_value(name), value) == 0;
    json_decref(name);
    return done;
}

json_t *rh_json_unless_broken(json_t *value, bool complete)
{
    if (complete) return value;
    json_decref(value);
    return NULL;
}

void rh_csv_numbers(FILE *stream, const double *values, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (!isnan(values[i])) fprintf(stream, "%.12g", values[i]);
        fputc(',', stream);
    }
}
