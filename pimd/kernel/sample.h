/* One sample of every channel. Each average is a ratio, <estimate> / <weight>, since the rings are sampled with a
 * positive stand-in for their true weight. */
#ifndef RH_PIMD_KERNEL_SAMPLE_H
#define RH_PIMD_KERNEL_SAMPLE_H

#include "pimd/kernel/trace_request.h"

/* Fills in w->estimates and w->weights for the current rings, and adds them to any histogram. */
void sample_channels(workspace *w) PER_KERNEL(sample_channels);

/* The first chain of a view's links, for the current rings. It may overwrite w->link_value, and lasts as long as that.
 */
link_chain links_of_view(const workspace *w, size_t view) PER_KERNEL(links_of_view);

/* For rings without hops: each channel's matrix, averaged over the beads and levels of one ring. That is quicker if all
 * are plain functions of position. */
void average_over_ring(workspace *w, bool are_scalars, vec *averages) PER_KERNEL(average_over_ring);

/* Whether this is one of the samples that also serve to estimate biases. */
INLINE bool is_full_sample(const workspace *w)
{
    return w->step / w->group->stepper->stride % RH_SPARSE_SAMPLES == 0;
}

/* Those that give the results. */
INLINE const rh_operator_terms *own_operators(const workspace *w)
{
    const rh_measurement *measurement = &w->plan->measurement;
    return measurement->follows_path ? &measurement->path.operators : &measurement->views[0].operators;
}

/* The number that a channel's samples count from. It is near their average. */
INLINE double shift_of(const workspace *w, size_t channel)
{
    return w->group->calibration->shifts[channel];
}

/* For an estimator's `sample`. The estimate is (value - shift) times the weight, which is w->level_sums[view]. */
INLINE void record_estimate(const workspace *w, size_t channel, size_t view, vec estimate)
{
    const size_t column = rh_column_of(w->plan, channel, view);
    w->estimates[column] = estimate;
    w->weights[column] = w->level_sums[view];
}

#endif
