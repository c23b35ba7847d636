#include "pimd/kernel/binning.h"

#include "pimd/kernel/bead_values.h"

/* Where the results are extrapolated in the beads, so is the histogram: to the ring's own it adds a third of its
 * difference from the next coarser one. The second row of factors gives the change from the coarser extrapolation. */
static const double corrections[RH_MAX_VIEWS] = {1.0 / 3, -1.0 / 3},
                    changes[RH_MAX_VIEWS] = {4.0 / 3, -5.0 / 3, 1.0 / 3};

/* Of a view's part in a difference, which only some samples may have. */
static double scale_of_difference(const workspace *w, size_t view)
{
    if (!rh_extrapolates_histogram(w->plan) || w->views == 1 || view >= RH_MAX_RESOLUTIONS) return 0;
    return (w->plan->measurement.dense_views > 1 ? 1.0 : RH_SPARSE_SAMPLES) / w->group->calibration->scales[view];
}

INLINE void add_to_bins(vec *row, size_t bins, vec place, vec weight)
{
    for (size_t lane = 0; lane < LANES; lane++)
        if (place[lane] >= 0 && place[lane] < (double)bins) row[(size_t)place[lane]][lane] += weight[lane];
}

void tally_histogram(const workspace *w, size_t view)
{
    const rh_measurement *measurement = &w->plan->measurement;
    const rh_histogram_request *axis = &measurement->histogram;
    const double scale = scale_of_difference(w, view), density = (double)axis->bins / (axis->upper - axis->lower);
    if (view > 0 && scale == 0) return;
    if (axis->is_of_observable) evaluate_at_beads(w, &measurement->along, w->now.input, w->link_value);
    const vec *values = axis->is_of_observable ? w->link_value : w->now.input + axis->index * w->beads;
    const rh_link_layout layout = {.levels = w->levels, .is_hermitian = true};
    const double share = (view == 0) + scale * corrections[view];
    vec *histogram = w->tally + w->plan->tally.histogram, *change = w->tally + w->plan->tally.histogram_change;
    for (size_t k = 0; k < w->beads; k++) {
        const vec place = (values[k] - axis->lower) * density;
        for (size_t level = 0; level < w->levels; level++) {
            const vec weight = w->density[rh_real_slot(layout, level, level) * w->beads + k];
            histogram[w->levels * axis->bins] += share * weight;
            add_to_bins(histogram + level * axis->bins, axis->bins, place, share * weight);
            if (scale == 0) continue;
            change[axis->bins] += scale * changes[view] * weight;
            add_to_bins(change, axis->bins, place, scale * changes[view] * weight);
        }
    }
}
