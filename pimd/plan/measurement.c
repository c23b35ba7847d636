#include "pimd/plan/measurement.h"

#include "pimd/plan/bead_formulas.h"
#include "pimd/plan/operators.h"

#include <math.h>

/* Beyond the quantities asked for: at most one of each kind that an estimator requires, the action and the sign. */
enum { SPARE_CHANNELS = RH_MAX_KINDS + 2 };

const rh_estimator *rh_estimator_find(const rh_estimator *const *table, rh_quantity_kind kind)
{
    while (*table && !((*table)->kinds & kind))
        table++;
    return *table;
}

static size_t add_channel(rh_plan *plan, rh_quantity quantity, const rh_estimator *estimator)
{
    rh_measurement *measurement = &plan->measurement;
    double *in_wells = RH_NEW(&plan->pool, double, plan->survey->well_count);
    for (size_t well = 0; well < plan->survey->well_count && in_wells; well++)
        in_wells[well] = (double)NAN;
    measurement->channels[measurement->count] = (rh_channel){.quantity = quantity,
                                                             .estimator = estimator,
                                                             .tail_factor = 1,
                                                             .mean_channel = RH_NO_CHANNEL,
                                                             .in_wells = in_wells};
    return measurement->count++;
}

size_t rh_channel_find(const rh_plan *plan, rh_quantity_kind kind)
{
    for (size_t i = 0; i < plan->measurement.count; i++)
        if (plan->measurement.channels[i].quantity.kind == kind) return i;
    return RH_NO_CHANNEL;
}

size_t rh_channel_require(rh_plan *plan, rh_quantity_kind kind, const rh_estimator *estimator)
{
    const size_t found = rh_channel_find(plan, kind);
    return found != RH_NO_CHANNEL ? found : add_channel(plan, (rh_quantity){.kind = kind}, estimator);
}

static rh_status prepare_estimators(rh_plan *plan, const rh_estimator *const *table, unsigned kinds, rh_error *error)
{
    rh_sampling_estimator *others = RH_NEW(&plan->pool, rh_sampling_estimator, RH_MAX_KINDS);
    if (!others) return RH_OUT_OF_MEMORY(error);
    plan->measurement.others = others;
    for (const rh_estimator *const *row = table; *row; row++) {
        if (!(*row)->prepare || !((*row)->kinds & kinds)) continue;
        rh_sampling_estimator *other = &others[plan->measurement.other_count++];
        other->estimator = *row;
        RH_TRY((*row)->prepare(plan, &other->prepared, error));
    }
    return RH_OK;
}

static void compile_links(rh_plan *plan)
{
    rh_measurement *measurement = &plan->measurement;
    if (measurement->follows_path) measurement->path_links = rh_link_compile(plan, plan->beta_n, RH_PATH_LINK);
    if (measurement->follows_path && measurement->other_count == 0) return;
    for (size_t r = 0; r < measurement->resolutions; r++)
        measurement->summed_links[r] = r == 0 && !plan->scheme.hops
                                           ? plan->links.motion
                                           : rh_link_compile(plan, ldexp(plan->beta_n, (int)r), RH_SUMMED_LINK);
}

rh_status rh_measurement_make(rh_plan *plan, const rh_pimd_request *request, const rh_estimator *const *table,
                              size_t resolutions, rh_error *error)
{
    const rh_quantity_list quantities = request->quantities;
    rh_measurement *measurement = &plan->measurement;
    *measurement = (rh_measurement){.channels = RH_NEW(&plan->pool, rh_channel, quantities.count + SPARE_CHANNELS),
                                    .resolutions = resolutions,
                                    .follows_path = plan->scheme.hops && resolutions == 1,
                                    .bins = request->histogram_bins,
                                    .histogram_coordinate = request->histogram_coordinate};
    if (!measurement->channels) return RH_OUT_OF_MEMORY(error);
    unsigned kinds = 0;
    for (const rh_quantity *quantity = quantities.items; quantity < quantities.items + quantities.count; quantity++) {
        const rh_estimator *estimator = rh_estimator_find(table, quantity->kind);
        if (!estimator) return RH_FAIL(error, RH_BAD_INPUT, "%s comes only from the reference", quantity->name);
        add_channel(plan, *quantity, estimator);
        kinds |= quantity->kind;
    }
    RH_TRY(prepare_estimators(plan, table, kinds, error));
    measurement->action = add_channel(plan, (rh_quantity){0}, NULL);
    measurement->sign = add_channel(plan, (rh_quantity){0}, NULL);
    if (plan->pool.failed) return RH_OUT_OF_MEMORY(error);

    measurement->operators = rh_operators_compile(plan);
    compile_links(plan);
    for (rh_channel *channel = measurement->channels; channel < measurement->channels + measurement->action; channel++)
        if (channel->estimator->describe) channel->estimator->describe(plan, channel);
    return RH_OK;
}
