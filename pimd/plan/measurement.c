#include "pimd/plan/measurement.h"

#include "pimd/plan/bead_formulas.h"
#include "pimd/plan/link_functions.h"
#include "pimd/plan/operators.h"

#include <math.h>

/* Beyond the quantities asked for: at most one of each kind that an estimator requires, the action and the sign. */
enum { SPARE_CHANNELS = RH_MAX_KINDS + 2 };

/* Harmonic steps are sampled after nearly every one, so the views would be most of the work. A share of the samples
 * will do for the differences between them, unless the beads are fewer than this, and controls
 * take nearly all the other noise, as they do for fields that are split off. */
enum { FEWEST_BEADS_FOR_SPARSE_VIEWS = 32 };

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
        if (other->prepared.room > plan->measurement.room) plan->measurement.room = other->prepared.room;
    }
    return RH_OK;
}

/* A tolerance with given beads is for that very ring. */
static size_t resolutions_for(const rh_plan *plan, const rh_pimd_settings *settings)
{
    if (settings->extrapolate == RH_ON) return RH_MAX_RESOLUTIONS;
    const bool can_halve = plan->beads % 2 == 0;
    return can_halve && isnan(settings->tolerance) && settings->rules == RH_LATEST_RULES ? 2 : 1;
}

static void list_views(rh_plan *plan, const rh_pimd_settings *settings)
{
    rh_measurement *measurement = &plan->measurement;
    measurement->resolutions = resolutions_for(plan, settings);
    measurement->extrapolates = settings->extrapolate == RH_ON;
    const bool are_alike = settings->integrator == RH_HARMONIC_STEPS &&
                           (plan->beads >= FEWEST_BEADS_FOR_SPARSE_VIEWS || settings->controls != RH_ON ||
                            plan->links.form != RH_FACTORS_ONE_SIDE);
    measurement->dense_views = measurement->extrapolates && !are_alike ? measurement->resolutions : 1;
    for (size_t r = 0; r < measurement->resolutions; r++)
        measurement->views[measurement->view_count++] = (rh_view){.resolution = r, .curves = plan->c->curves};
    if (plan->c->curve_count && settings->rules == RH_LATEST_RULES)
        measurement->views[measurement->view_count++] = (rh_view){.curves = plan->c->curves_by[RH_SECOND_OPINION]};
}

rh_link_request rh_link_of_view(const rh_plan *plan, const rh_view *view)
{
    return (rh_link_request){
        .role = RH_SUMMED_LINK, .beta_n = ldexp(plan->beta_n, (int)view->resolution), .curves = view->curves};
}

static void compile_views(rh_plan *plan)
{
    rh_measurement *measurement = &plan->measurement;
    rh_view *views = measurement->views, *path = &measurement->path;
    if (measurement->follows_path) {
        path->link = rh_link_compile(
            plan, (rh_link_request){.role = RH_PATH_LINK, .beta_n = plan->beta_n, .curves = plan->c->curves});
        path->operators = rh_operators_compile(plan, plan->scheme.adiabatic, plan->c->curves);
        if (measurement->other_count == 0 && measurement->view_count == 1 && !plan->scheme.is_rough) return;
    }
    for (rh_view *view = views; view < views + measurement->view_count; view++) {
        view->link = view == views && !plan->scheme.hops ? plan->links.motion
                                                         : rh_link_compile(plan, rh_link_of_view(plan, view));
        if (view > views && view->curves == views->curves)
            view->operators = views->operators;
        else if (!measurement->follows_path || measurement->view_count > 1)
            view->operators = rh_operators_compile(plan, false, view->curves);
    }
}

static void plan_histogram(rh_plan *plan)
{
    rh_histogram_request *histogram = &plan->measurement.histogram;
    if (histogram->is_of_observable) {
        rh_symbolic *algebra = rh_algebra_open(plan);
        if (!algebra) return;
        const rh_node_id value = rh_case_matrix_at(plan->c, algebra, &plan->c->observables[histogram->index], 0)[0].re;
        plan->measurement.along = rh_functions_compile(plan, algebra, &value, 1, plan->c->curves);
        rh_algebra_close(plan, algebra);
    } else if (histogram->lower == histogram->upper) {
        histogram->lower = plan->survey->extents[histogram->index].lower;
        histogram->upper = plan->survey->extents[histogram->index].upper;
    }
}

rh_status rh_measurement_make(rh_plan *plan, const rh_plan_request *request, rh_error *error)
{
    const rh_quantity_list quantities = request->quantities;
    const rh_estimator *const *table = request->estimators;
    const rh_pimd_settings *settings = request->settings;
    rh_measurement *measurement = &plan->measurement;
    *measurement = (rh_measurement){.channels = RH_NEW(&plan->pool, rh_channel, quantities.count + SPARE_CHANNELS),
                                    .follows_path = plan->scheme.hops && settings->extrapolate != RH_ON,
                                    .correlation = request->correlation,
                                    .histogram = request->histogram};
    if (!measurement->channels) return RH_OUT_OF_MEMORY(error);
    list_views(plan, settings);
    for (const rh_quantity *quantity = quantities.items; quantity < quantities.items + quantities.count; quantity++) {
        const rh_estimator *estimator = rh_estimator_find(table, quantity->kind);
        if (!estimator) return RH_FAIL(error, RH_BAD_INPUT, "%s comes only from the reference", quantity->name);
        add_channel(plan, *quantity, estimator);
    }
    RH_TRY(prepare_estimators(plan, table, rh_kinds_in(quantities), error));
    measurement->action = add_channel(plan, (rh_quantity){0}, NULL);
    measurement->sign = add_channel(plan, (rh_quantity){0}, NULL);
    if (plan->pool.failed) return RH_OUT_OF_MEMORY(error);

    compile_views(plan);
    if (request->histogram.bins) plan_histogram(plan);
    for (rh_channel *channel = measurement->channels; channel < measurement->channels + measurement->action; channel++)
        if (channel->estimator->describe) channel->estimator->describe(plan, channel);
    return RH_OK;
}
