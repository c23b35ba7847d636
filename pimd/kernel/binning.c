#include "pimd/kernel/binning.h"

#include "pimd/kernel/bead_values.h"

/* Where the results are extrapolated in the beads, so is the histogram: to the ring's own it adds a third of its
 * difference from the next coarser one, in the samples that have both. */
static double share_of_view(const workspace *w, size_t view)
{
    const rh_measurement *measurement = &w->plan->measurement;
    const bool has_both = measurement->extrapolates && w->plan->scheme.rules == RH_LATEST_RULES && w->views > 1;
    const double correction = has_both ? (measurement->dense_views > 1 ? 1.0 : RH_SPARSE_SAMPLES) / 3 : 0;
    return view == 0 ? 1 + correction : view == 1 ? -correction / w->group->calibration->scales[1] : 0;
}

void tally_histogram(const workspace *w, size_t view)
{
    const rh_measurement *measurement = &w->plan->measurement;
    const rh_histogram_request *axis = &measurement->histogram;
    const double share = share_of_view(w, view), density = (double)axis->bins / (axis->upper - axis->lower);
    if (share == 0) return;
    if (axis->is_of_observable) evaluate_at_beads(w, &measurement->along, w->now.input, w->link_value);
    const vec *values = axis->is_of_observable ? w->link_value : w->now.input + axis->index * w->beads;
    const rh_link_layout layout = {.levels = w->levels, .is_hermitian = true};
    vec *histogram = w->tally + w->plan->tally.histogram;
    for (size_t k = 0; k < w->beads; k++) {
        const vec place = (values[k] - axis->lower) * density;
        for (size_t level = 0; level < w->levels; level++) {
            const vec weight = share * w->density[rh_real_slot(layout, level, level) * w->beads + k];
            histogram[w->levels * axis->bins] += weight;
            for (size_t lane = 0; lane < LANES; lane++)
                if (place[lane] >= 0 && place[lane] < (double)axis->bins)
                    histogram[level * axis->bins + (size_t)place[lane]][lane] += weight[lane];
        }
    }
}
