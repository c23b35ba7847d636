#include "pimd/kernel/tally.h"

#include "pimd/kernel/controls.h"
#include "pimd/kernel/jumps.h"
#include "pimd/kernel/roughness.h"
#include "pimd/kernel/sample.h"

/* Where the rings are, in the ways that change slowly: a replica that stays in one of these regions is stuck. */
static void tally_regions(const workspace *w)
{
    const rh_plan *plan = w->plan;
    const size_t wells = plan->survey->well_count;
    const ring_group *rings = &w->now;
    vec *regions = w->tally + plan->tally.regions, turns = splat(0);
    const vec well = nearest_well(w, rings);
    for (size_t i = 0; i < wells; i++)
        regions[i] += ones(is(well, i));
    for (size_t i = 0; i < w->levels && plan->scheme.hops; i++)
        regions[wells + i] += ones(is(rings->level[0], i));
    for (size_t i = 0; i < plan->moves.winding_count; i++)
        turns += vec_abs(rings->winding[plan->moves.winding[i]]);
    regions[wells + w->levels] += ones(less(splat(0), turns));
    for (size_t k = 0; k < w->beads && plan->scheme.hops; k++)
        w->tally[RH_KINKS] += 1 - ones(equal(rings->level[k], rings->level[after(w, k)]));
}

static void add_to_fit(const workspace *w)
{
    const rh_plan *plan = w->plan;
    const size_t count = plan->controls.count;
    const vec *controls = w->controls;
    vec *gram = (vec *)w->group->fit_sums + plan->fit.gram, *cross = (vec *)w->group->fit_sums + plan->fit.cross;
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j <= i; j++)
            *gram++ += controls[i] * controls[j];
    for (size_t channel = 0; channel < plan->measurement.action; channel++)
        for (size_t i = 0; i < count; i++)
            *cross++ += w->estimates[rh_column_of(plan, channel, 0)] * controls[i];
}

/* The part of a channel's sample that the controls account for. */
static vec explained_part(const workspace *w, size_t channel)
{
    const rh_calibration *calibration = w->group->calibration;
    const size_t count = w->plan->controls.count;
    vec explained = splat(0);
    if (calibration->is_fitting || channel >= w->plan->measurement.action) return explained;
    for (size_t i = 0; i < count; i++)
        explained += calibration->coefficients[channel * count + i] * w->controls[i];
    return explained;
}

bool tally_sample(workspace *w)
{
    const rh_plan *plan = w->plan;
    const rh_calibration *calibration = w->group->calibration;
    sample_channels(w);
    find_controls(w);
    tally_regions(w);
    if (plan->scheme.is_rough && is_full_sample(w)) probe_between_beads(w);
    for (size_t i = 0; i < plan->controls.count; i++)
        w->tally[plan->tally.controls + i] += w->controls[i];
    if (calibration->is_fitting) add_to_fit(w);
    vec total = splat(0);
    for (size_t channel = 0; channel < plan->measurement.count; channel++) {
        const vec explained = explained_part(w, channel);
        for (size_t view = 0; view < plan->measurement.view_count; view++) {
            const size_t column = rh_column_of(plan, channel, view);
            const vec weight = w->weights[column], estimate = w->estimates[column];
            const vec y = estimate - explained * calibration->scales[view];
            vec *sums = w->tally + rh_sums_at(plan, column);
            sums[RH_SUM] += y;
            sums[RH_WEIGHT] += weight;
            sums[RH_PEAK] = vec_max(sums[RH_PEAK], vec_max(vec_abs(y), vec_abs(estimate)));
            sums[RH_SQUARE] += y * y;
            sums[RH_WEIGHT_SQUARE] += weight * weight;
            if (view < plan->measurement.dense_views) total += y; /* another only loses its estimate of a bias */
        }
    }
    return !any(not_finite(total));
}
