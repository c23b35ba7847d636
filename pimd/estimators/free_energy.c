/* ln Z, the free energy and ratios, by the legs of plan/bridge.h.
 *
 * A leg joins the positive weights that rings are sampled with. A view's true partition function is that of its rings
 * times <s>, for s = w->level_sums[view], which has any sign. Rings of the anchor, of the case and of the changed case
 * are independent, so a product of averages over different ones is the average of the product. Each result is thus the
 * logarithm of a single ratio, such as
 *
 *     Z = exp(C) <f(W - C) of the anchor's ring, times s of the case's> / <f(C - W) of the case's> */
#include "pimd/estimators/table.h"
#include "pimd/kernel/crossing.h"
#include "pimd/kernel/sample.h"
#include "pimd/kernel/vector_math.h"
#include "pimd/plan/harmonic_ring.h"
#include "pimd/plan/measurement.h"

#include <math.h>

/* The two sides of Bennett's ratio, in one sample. */
typedef struct {
    vec above, below;
} fraction;

static fraction fraction_of(crossing both, double offset)
{
    return (fraction){.above = 1 / (1 + vec_exp(offset - both.work_from)),
                      .below = 1 / (1 + vec_exp(both.work_to - offset))};
}

static fraction annealed(const workspace *w)
{
    return fraction_of(anneal(w), w->plan->bridge.annealing.offset);
}

static fraction to_changed_case(const workspace *w, fraction own)
{
    const rh_ratio_leg *how = &w->plan->bridge.transport;
    if (how->route != RH_THROUGH_ANCHORS) return fraction_of(transport(w), how->offset);
    const fraction changed = annealed(w->changed);
    return (fraction){.above = changed.above * own.below, .below = changed.below * own.above};
}

/* Where the changed case has no curves, it has no view for them. */
static fraction true_weights(const workspace *w, rh_quantity_kind kind, size_t view)
{
    if (kind != RH_LOG_Z_RATIO) return (fraction){.above = w->level_sums[view], .below = splat(1)};
    return (fraction){.above = w->changed->level_sums[view < w->changed->views ? view : 0],
                      .below = w->level_sums[view]};
}

static void record_logarithm(const workspace *w, size_t channel, fraction of_bridge)
{
    const rh_channel *traits = &w->plan->measurement.channels[channel];
    const double from_shift = exp((traits->log_offset - shift_of(w, channel)) / traits->log_scale);
    for (size_t v = 0; v < w->views; v++) {
        const fraction of_view = true_weights(w, traits->quantity.kind, v);
        const size_t column = rh_column_of(w->plan, channel, v);
        w->weights[column] = of_bridge.below * of_view.below;
        w->estimates[column] = traits->log_scale * (from_shift * of_bridge.above * of_view.above - w->weights[column]);
    }
}

/* A sample without a crossing has no weight. */
static void sample(const workspace *w, const void *data)
{
    (void)data;
    const rh_measurement *measurement = &w->plan->measurement;
    const bool is_due = w->step / w->group->stepper->stride % w->plan->bridge.interval == 0;
    const fraction own = is_due && w->plan->bridge.annealing.is_used ? annealed(w) : (fraction){0};
    for (size_t channel = 0; channel < measurement->action; channel++) {
        const rh_channel *traits = &measurement->channels[channel];
        if (traits->log_scale != 0)
            record_logarithm(w, channel,
                             is_due && traits->quantity.kind == RH_LOG_Z_RATIO ? to_changed_case(w, own) : own);
    }
    for (size_t v = 0; v < w->views && measurement->weighed > 0; v++)
        record_estimate(w, measurement->weighed, v, splat(0));
}

/* A logarithm's weights are not those of the views, so it cannot be the channel that shows these. */
static rh_status prepare(rh_plan *plan, rh_prepared *prepared, rh_error *error)
{
    rh_measurement *measurement = &plan->measurement;
    *prepared = (rh_prepared){0};
    if (rh_channel_find(plan, RH_LOG_Z_RATIO) != RH_NO_CHANNEL && !plan->bridge.changed)
        return RH_FAIL(error, RH_BAD_INPUT, "%s: a ratio needs a changed case", plan->c->path);
    if (measurement->channels[0].estimator == &free_energy_estimator)
        measurement->weighed = rh_channel_require(plan, (rh_quantity_kind)0, &free_energy_estimator);
    return RH_OK;
}

/* ln Z moves by the share of a region that was missed. */
static double of_logarithm(const rh_case *c, double action)
{
    (void)c;
    (void)action;
    return 1;
}

static double of_free_energy(const rh_case *c, double action)
{
    (void)action;
    return 1 / c->beta;
}

static void describe(rh_plan *plan, rh_channel *channel)
{
    const rh_quantity_kind kind = channel->quantity.kind;
    if (!(kind & RH_BRIDGED_KINDS)) return;
    channel->log_scale = kind == RH_FREE_ENERGY ? -1 / plan->c->beta : 1;
    channel->range = fabs(channel->log_scale);
    channel->excitation = kind == RH_FREE_ENERGY ? of_free_energy : of_logarithm;
    for (int r = 0; r < RH_MAX_RESOLUTIONS; r++) {
        const double beads = ldexp((double)plan->beads, -r), own = rh_harmonic_bead_bias(plan, beads).log_z;
        channel->known_bead_bias[r] = kind == RH_LOG_Z_RATIO
                                          ? rh_harmonic_bead_bias(plan->bridge.changed, beads).log_z - own
                                          : channel->log_scale * own;
    }
}

const rh_estimator free_energy_estimator = {
    .kinds = RH_BRIDGED_KINDS, .prepare = prepare, .sample = sample, .describe = describe};
