/* Adds a sample to each replica's sums. Their number is fixed, so memory does not grow with the run. */
#include "pimd/kernel/work.h"

/* Where the rings are, in the ways that change slowly: a replica that stays in one of these cells is stuck. */
static void tally_cells(const work *w)
{
    const rh_plan *plan = w->plan;
    const size_t wells = plan->survey->well_count;
    const rings *r = &w->now;
    vec *cells = w->tally + plan->tally.cells, turns = splat(0);
    const vec well = nearest_well(w, r);
    for (size_t i = 0; i < wells; i++)
        cells[i] += ones(is(well, i));
    for (size_t i = 0; i < w->m && plan->hops; i++)
        cells[wells + i] += ones(is(r->level[0], i));
    for (size_t i = 0; i < plan->winding_count; i++)
        turns += vec_abs(r->winding[plan->winding[i]]);
    cells[wells + w->m] += ones(less(splat(0), turns));
    for (size_t k = 0; k < w->n && plan->hops; k++)
        w->tally[RH_KINKS] += 1 - ones(equal(r->level[k], r->level[after(w, k)]));
}

static void tally_for_fit(const work *w)
{
    const rh_plan *plan = w->plan;
    const rh_estimators *e = &plan->estimators;
    const size_t count = plan->controls.count;
    const vec *c = w->controls;
    vec *gram = w->tally + plan->tally.gram, *cross = w->tally + plan->tally.cross;
    for (size_t m = 0; m < count; m++)
        for (size_t n = 0; n <= m; n++)
            *gram++ += c[m] * c[n];
    for (size_t channel = 0; channel < e->action; channel++)
        for (size_t m = 0; m < count; m++)
            *cross++ += w->estimates[channel * e->resolutions] * c[m];
}

bool tally_sample(work *w)
{
    const rh_plan *plan = w->plan;
    const rh_estimators *e = &plan->estimators;
    const rh_calibration *calibration = w->task->calibration;
    const size_t controls = plan->controls.count;
    estimate(w);
    find_controls(w);
    tally_cells(w);
    for (size_t m = 0; m < controls; m++)
        w->tally[plan->tally.controls + m] += w->controls[m];
    if (calibration->is_fitting) tally_for_fit(w);
    vec check = splat(0);
    for (size_t channel = 0; channel < e->channels; channel++) {
        vec explained = splat(0);
        for (size_t m = 0; m < controls && channel < e->action && !calibration->is_fitting; m++)
            explained += calibration->coefficients[channel * controls + m] * w->controls[m];
        for (size_t r = 0; r < e->resolutions; r++) {
            const vec weight = w->weights[channel * e->resolutions + r],
                      y = w->estimates[channel * e->resolutions + r] - explained * calibration->scales[r];
            vec *sums = w->tally + rh_series_at(plan, channel, r);
            sums[RH_SUM] += y;
            sums[RH_WEIGHT] += weight;
            sums[RH_PEAK] =
                vec_max(sums[RH_PEAK], vec_max(vec_abs(y), vec_abs(w->estimates[channel * e->resolutions + r])));
            sums[RH_SQUARE] += y * y;
            sums[RH_WEIGHT_SQUARE] += weight * weight;
            check += y;
        }
    }
    return !any(not_finite(check));
}
