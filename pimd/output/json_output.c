#include "pimd/output/json_output.h"

#include "common/base/json.h"
#include "common/case/series.h"

#include <math.h>

enum { FORMAT = 1 };

static json_t *value_json(const rh_sampled_value *value)
{
    json_t *object = json_pack("{s:o, s:o, s:o, s:o, s:o, s:o, s:b}", "value", rh_json_number(value->value), "ci95",
                               rh_json_number(value->ci95), "ess", rh_json_number(value->ess), "rhat",
                               rh_json_number(value->rhat), "correlation_time", rh_json_number(value->correlation_time),
                               "pareto_k", rh_json_number(value->pareto_k), "reliable", value->reliable);
    if (!isnan(value->step_bias)) json_object_set_new(object, "step_bias", rh_json_number(value->step_bias));
    if (!isnan(value->bead_bias)) json_object_set_new(object, "bead_bias", rh_json_number(value->bead_bias));
    if (!isnan(value->interpolation))
        json_object_set_new(object, "interpolation", rh_json_number(value->interpolation));
    if (!isnan(value->overlap)) json_object_set_new(object, "overlap", rh_json_number(value->overlap));
    if (!value->reliable) json_object_set_new(object, "reason", rh_json_text(value->reason));
    return object;
}

/* Takes the document, and gives it back with each series; or NULL if memory runs out. */
static json_t *with_series(json_t *document, const rh_case *c, const rh_pimd_result *result)
{
    const rh_series_keys keys = {.uncertainty = "ci95", .is_trusted = "reliable"};
    for (const rh_sampled_value *value = result->values; document && value < result->values + result->count; value++) {
        const rh_series_element element = {.quantity = value->quantity,
                                           .value = value->value,
                                           .uncertainty = value->ci95,
                                           .is_trusted = value->reliable};
        if (!rh_quantity_is_in_series(&value->quantity) || rh_series_add_json(document, c, &element, keys)) continue;
        json_decref(document);
        return NULL;
    }
    return document;
}

/* The first reason speaks for all. A bias is null where it is not known. */
static json_t *correlation_json(const rh_sampled_correlation *sampled)
{
    json_t *object = rh_correlation_json(&sampled->function), *biases = json_array();
    const rh_sampled_value *unreliable = rh_first_unreliable_point(sampled);
    bool fits = json_object_set_new(object, "bead_bias", biases) == 0;
    for (size_t i = 0; i < sampled->function.curve.count && fits; i++)
        fits = json_array_append_new(biases, rh_json_number(rh_bead_bias_at(sampled, i))) == 0;
    if (fits && unreliable) fits = json_object_set_new(object, "reason", rh_json_text(unreliable->reason)) == 0;
    if (fits) return object;
    json_decref(object);
    return NULL;
}

static json_t *temperature_json(const rh_pimd_output *output, size_t index)
{
    const rh_pimd_result *result = &output->results[index];
    json_t *values = json_object();
    for (size_t i = 0; i < result->count; i++)
        json_object_set_new(values, result->values[i].quantity.name, value_json(&result->values[i]));
    json_t *run = json_pack(
        "{s:I, s:f, s:s, s:I, s:I, s:o, s:o, s:o, s:o, s:o, s:I, s:I, s:I, s:f, s:I}", "bead_steps",
        (json_int_t)result->bead_steps, "seconds", result->seconds, "kernel", result->kernel, "single_hops",
        (json_int_t)result->single_hops, "total_flips", (json_int_t)result->total_flips, "kinks_per_ring",
        rh_json_number(result->kinks_per_ring), "overfull_fraction", rh_json_number(result->overfull_fraction),
        "mean_sign", rh_json_number(result->mean_sign), "mean_sign_ci95", rh_json_number(result->mean_sign_ci95),
        "acceptance", rh_json_number(result->acceptance), "ring_jumps", (json_int_t)result->ring_jumps,
        "winding_changes", (json_int_t)result->winding_changes, "rungs", (json_int_t)result->rungs, "descents",
        result->descents, "stages", (json_int_t)result->stages);
    json_object_set_new(run, "force_evaluations",
                        output->c->source ? json_integer((json_int_t)result->evaluations) : json_null());
    json_t *document = json_pack("{s:f, s:o, s:o, s:o}", "beta", output->betas[index], "results", values, "settings",
                                 rh_pimd_settings_json(&result->settings), "run", run);
    const rh_sampled_correlation *sampled = &result->correlation;
    if (sampled->function.request && json_object_set_new(document, "correlation", correlation_json(sampled)) != 0) {
        json_decref(document);
        return NULL;
    }
    return with_series(document, output->c, result);
}

json_t *rh_pimd_output_json(const rh_pimd_output *output)
{
    const rh_understood understood = rh_pimd_understood(output);
    json_t *document = json_pack("{s:i}", "format", FORMAT), *list = output->count > 1 ? json_array() : NULL;
    bool fits = json_object_update_new(document, temperature_json(output, 0)) == 0;
    fits &= json_object_set_new(document, "understood", rh_understood_json(&understood)) == 0;
    for (size_t i = 0; i < output->count && output->count > 1; i++)
        fits &= json_array_append_new(list, temperature_json(output, i)) == 0;
    if (output->count > 1) fits &= json_object_set_new(document, "temperatures", list) == 0;
    if (fits) return document;
    json_decref(document);
    return NULL;
}
