/* A ratio is the difference of two solutions, and its error the sum of theirs. The tolerance of each is relative to its
 * ln Z, which may be far larger than the ratio, so either may have to be solved again. */
#include "reference/ratio.h"

#include "reference/problem/messages.h"

#include <math.h>

static const rh_quantity log_z = {.kind = RH_LOG_Z, .name = "log_z"};

/* One call, with the changed case's results once they are found. */
typedef struct {
    rh_ref_scanner *scan;
    const rh_case *c;
    rh_reference_settings settings;
    rh_quantity_list asked;
    rh_temperatures temperatures;
    const rh_context *context;
    rh_reference_result *changed;
    rh_exact_value *own; /* [temperature]: the unchanged case's ln Z, as the ratio takes it */
    rh_pool pool;
} ratio_scan;

static bool needs_log_z(rh_quantity quantity)
{
    return quantity.kind & (RH_LOG_Z | RH_REF_FROM_LOG_Z);
}

/* ln Z first, and then those that do not come from it. */
static rh_quantity_list list_to_solve(ratio_scan *call)
{
    rh_quantity *items = RH_NEW(&call->pool, rh_quantity, call->asked.count);
    if (!items) return (rh_quantity_list){0};
    size_t count = 0;
    items[count++] = log_z;
    for (size_t i = 0; i < call->asked.count; i++)
        if (!needs_log_z(call->asked.items[i])) items[count++] = call->asked.items[i];
    return (rh_quantity_list){.items = items, .count = count};
}

static rh_exact_value free_energy_of(rh_exact_value value, double beta)
{
    value.value /= -beta;
    value.error /= beta;
    value.spread /= beta;
    value.interpolation /= beta;
    for (size_t part = 0; part < RH_ERROR_PARTS; part++)
        value.budget[part] /= beta;
    return value;
}

static rh_exact_value ratio_of(const ratio_scan *call, size_t index, double tolerance)
{
    rh_exact_value value = call->changed[index].values[0];
    const rh_exact_value *own = &call->own[index];
    value.value -= own->value;
    value.error += own->error;
    value.spread = fmax(fabs(value.value), 1);
    value.interpolation += own->interpolation;
    value.converged = value.error <= tolerance * value.spread;
    for (size_t part = 0; part < RH_ERROR_PARTS; part++)
        value.budget[part] += own->budget[part];
    return value;
}

/* Replaces the values that were solved for by those that were asked for. False if memory runs out. */
static bool derive(const ratio_scan *call, size_t index, rh_reference_result *result)
{
    rh_exact_value *values = RH_NEW(&result->pool, rh_exact_value, call->asked.count);
    if (!values) return false;
    const rh_exact_value *own = result->values, *next = own + 1;
    for (size_t i = 0; i < call->asked.count; i++) {
        const rh_quantity quantity = call->asked.items[i];
        values[i] = needs_log_z(quantity) ? *own : *next++;
        if (quantity.kind == RH_FREE_ENERGY) values[i] = free_energy_of(*own, call->temperatures.betas[index]);
        if (quantity.kind == RH_LOG_Z_RATIO) values[i] = ratio_of(call, index, result->tolerance);
        values[i].quantity = quantity;
    }
    result->values = values;
    result->count = call->asked.count;
    return true;
}

static rh_reference_settings settings_for_log_z(const rh_reference_settings *own)
{
    return (rh_reference_settings){.tolerance = own->tolerance,
                                   .points = own->points,
                                   .beads = own->beads,
                                   .link = own->link,
                                   .solver = own->solver,
                                   .interpolation = own->interpolation,
                                   .tree_tolerance = own->tree_tolerance,
                                   .tree_errors = own->tree_errors};
}

static rh_status scan_changed(ratio_scan *call, rh_error *error)
{
    const size_t count = call->temperatures.count;
    double *betas = RH_NEW(&call->pool, double, count);
    call->changed = RH_NEW(&call->pool, rh_reference_result, count);
    if (call->pool.failed) return RH_OUT_OF_MEMORY(error);
    for (size_t i = 0; i < count; i++)
        betas[i] = call->temperatures.betas[i] * call->c->changed_cooling;
    const rh_case changed = rh_changed_case(call->c);
    const rh_reference_settings settings = settings_for_log_z(&call->settings);
    return call->scan(&changed, &settings, (rh_quantity_list){.items = &log_z, .count = 1},
                      (rh_temperatures){.betas = betas, .count = count}, call->context, call->changed, error);
}

static double constant_error(const void *allowed, rh_quantity quantity, double spread)
{
    (void)quantity;
    (void)spread;
    return *(const double *)allowed;
}

/* Solves for ln Z again if its error is more than is allowed, and a lower tolerance may help. The better value stands.
 */
static rh_status tighten(const ratio_scan *call, const rh_case *c, double beta, double allowed, rh_exact_value *value,
                         rh_error *error)
{
    if (value->error <= allowed || !value->converged || call->settings.points ||
        value->budget[RH_FROM_ROUNDING] > allowed)
        return RH_OK;
    rh_reference_settings settings = settings_for_log_z(&call->settings);
    /* A grid aims at its tolerance as an absolute error, while that is affordable. A tree has to be told. */
    settings.tolerance = settings.tree_tolerance = allowed;
    settings.tree_errors = (rh_bearable_error){.of = constant_error, .data = &allowed};
    rh_context quiet = *call->context; /* it has given its warnings */
    quiet.note = NULL;
    rh_reference_result again;
    rh_error own;
    const rh_status status = call->scan(c, &settings, (rh_quantity_list){.items = &log_z, .count = 1},
                                        (rh_temperatures){.betas = &beta, .count = 1}, &quiet, &again, &own);
    if (rh_has_results(status) && again.values[0].error < value->error) *value = again.values[0];
    rh_pool_free(&again.pool);
    if (status == RH_FAILED) *error = own;
    return status == RH_FAILED ? status : RH_OK;
}

static rh_status tighten_both(ratio_scan *call, const rh_reference_result *results, rh_error *error)
{
    const rh_case changed = rh_changed_case(call->c);
    call->own = RH_NEW(&call->pool, rh_exact_value, call->temperatures.count);
    if (!call->own) return RH_OUT_OF_MEMORY(error);
    for (size_t i = 0; i < call->temperatures.count; i++) {
        call->own[i] = results[i].values[0];
        const rh_exact_value ratio = ratio_of(call, i, results[i].tolerance);
        const bool is_callers_choice = call->settings.tree_errors.of && results[i].grid.solver == RH_SOLVER_TREE;
        if (ratio.converged || is_callers_choice) continue;
        const double allowed = results[i].tolerance * ratio.spread / 2;
        RH_TRY(tighten(call, call->c, results[i].beta, allowed, &call->own[i], error));
        RH_TRY(tighten(call, &changed, call->changed[i].beta, allowed, call->changed[i].values, error));
    }
    return RH_OK;
}

static rh_status judge_ratios(const ratio_scan *call, const rh_reference_result *results, rh_error *error)
{
    for (const rh_reference_result *result = results; result < results + call->temperatures.count; result++)
        for (const rh_exact_value *value = result->values; value < result->values + result->count; value++)
            if (value->quantity.kind == RH_LOG_Z_RATIO && !value->converged)
                return rh_ref_report_unconverged(call->c, result, value, error);
    return RH_OK;
}

/* The message is that of a failure, or else of the first solution that has not converged. */
static rh_status scan_both(ratio_scan *call, rh_reference_result *results, rh_error *error)
{
    const rh_quantity_list solved = list_to_solve(call);
    if (!solved.items) return RH_OUT_OF_MEMORY(error);
    rh_status status = call->scan(call->c, &call->settings, solved, call->temperatures, call->context, results, error);
    if (rh_has_results(status) && (rh_kinds_in(call->asked) & RH_LOG_Z_RATIO)) {
        rh_error own;
        const rh_status of_changed = scan_changed(call, &own);
        if (!rh_has_results(of_changed) || (of_changed != RH_OK && status == RH_OK)) {
            status = of_changed;
            *error = own;
        }
        results[0].too_large = call->changed && call->changed[0].too_large;
        if (rh_has_results(status)) RH_TRY(tighten_both(call, results, error));
    }
    for (size_t i = 0; i < call->temperatures.count && rh_has_results(status); i++)
        if (!derive(call, i, &results[i])) return RH_OUT_OF_MEMORY(error);
    return status == RH_OK ? judge_ratios(call, results, error) : status;
}

rh_status rh_ref_scan_with_ratio(rh_ref_scanner *scan, const rh_case *c, const rh_reference_settings *settings,
                                 rh_quantity_list quantities, rh_temperatures temperatures, const rh_context *context,
                                 rh_reference_result *results, rh_error *error)
{
    ratio_scan call = {.scan = scan,
                       .c = c,
                       .settings = *settings,
                       .asked = quantities,
                       .temperatures = temperatures,
                       .context = context};
    if (!(rh_kinds_in(quantities) & RH_REF_FROM_LOG_Z))
        return scan(c, settings, quantities, temperatures, context, results, error);
    call.settings.on_interim = NULL;
    for (size_t i = 0; i < temperatures.count; i++)
        results[i] = (rh_reference_result){0};
    const rh_status status = scan_both(&call, results, error);
    for (size_t i = 0; call.changed && i < temperatures.count; i++)
        rh_pool_free(&call.changed[i].pool);
    rh_pool_free(&call.pool);
    return status;
}
