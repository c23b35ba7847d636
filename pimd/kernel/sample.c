/* The springs between every second bead are those of a ring of N / 2 beads, so reweighting by that ring's links gives
 * its averages from the same sample, with nearly the same noise. That is how the bead bias comes almost free. */
#include "pimd/kernel/sample.h"

#include "pimd/kernel/bead_values.h"
#include "pimd/kernel/forces.h"
#include "pimd/kernel/path.h"
#include "pimd/kernel/trace.h"

static void tally_histogram(const workspace *w)
{
    const rh_plan *plan = w->plan;
    const size_t bins = plan->measurement.bins, coordinate = plan->measurement.histogram_coordinate;
    const rh_extent *extent = &plan->survey->extents[coordinate];
    const rh_link_layout layout = {.levels = w->levels, .is_hermitian = true};
    const double density = (double)bins / (extent->upper - extent->lower);
    vec *histogram = w->tally + plan->tally.histogram;
    for (size_t k = 0; k < w->beads; k++) {
        const vec place = (w->now.input[coordinate * w->beads + k] - extent->lower) * density;
        for (size_t level = 0; level < w->levels; level++) {
            const vec weight = w->density[rh_real_slot(layout, level, level) * w->beads + k];
            histogram[w->levels * bins] += weight;
            for (size_t lane = 0; lane < LANES; lane++)
                if (place[lane] >= 0 && place[lane] < (double)bins)
                    histogram[level * bins + (size_t)place[lane]][lane] += weight[lane];
        }
    }
}

/* (1 / N) sum_k Tr[A(q_k) density_k] for each matrix A. */
static void estimate_matrices(const workspace *w, size_t resolution, vec weight)
{
    const rh_plan *plan = w->plan;
    const rh_operator_terms *operators = &plan->measurement.operators;
    const size_t beads = w->beads;
    for (size_t channel = 0; channel < plan->measurement.action; channel++) {
        w->weights[rh_column_of(plan, channel, resolution)] = weight;
        w->estimates[rh_column_of(plan, channel, resolution)] = -shift_of(w, channel) * weight;
    }
    for (const rh_term *term = operators->terms; term < operators->terms + operators->term_count; term++) {
        const vec *density = w->density + term->slot * beads;
        vec sum = splat(0);
        for (size_t k = 0; k < beads; k++)
            sum += term->is_constant ? term->constant * density[k] : w->observed[term->output * beads + k] * density[k];
        w->estimates[rh_column_of(plan, term->channel, resolution)] += sum * (1 / (double)beads);
    }
    if (resolution == 0 && plan->measurement.bins) tally_histogram(w);
}

/* A plain average over the rings as they are sampled, the same at every resolution. */
static void watch(const workspace *w, size_t channel, vec value)
{
    for (size_t r = 0; r < w->plan->measurement.resolutions; r++) {
        w->estimates[rh_column_of(w->plan, channel, r)] = value - shift_of(w, channel);
        w->weights[rh_column_of(w->plan, channel, r)] = splat(1);
    }
}

/* With the levels summed out. For hopping rings that is the average over levels at the same beads. */
static void estimate_by_sums(workspace *w)
{
    const rh_plan *plan = w->plan;
    const rh_measurement *measurement = &plan->measurement;
    const link_chain sampled = chain_of(&plan->links.motion, w->now.value, 0);
    const bool needs_density = !measurement->follows_path && (measurement->operators.term_count || measurement->bins);
    w->log_sampled = plan->scheme.hops ? chain_log_weight(w, &sampled, 0, NULL) : *w->now.log_weight;
    for (size_t r = 0; r < measurement->resolutions; r++) {
        const rh_bead_function *link = &measurement->summed_links[r];
        const bool is_at_hand = r == 0 && !plan->scheme.hops;
        if (!is_at_hand) evaluate_at_beads(w, link, w->now.input, w->link_value);
        const link_chain coarse = chain_of(link, is_at_hand ? w->now.value : w->link_value, r);
        w->level_sums[r] = coarse_weight(w, &coarse, w->log_sampled, needs_density ? w->density : NULL);
        if (!measurement->follows_path) estimate_matrices(w, r, w->level_sums[r]);
    }
    if (!measurement->follows_path) watch(w, measurement->sign, w->level_sums[0]);
}

void sample_channels(workspace *w)
{
    const rh_measurement *measurement = &w->plan->measurement;
    require_links(w, &w->now);
    evaluate_at_beads(w, &measurement->operators.elements, w->now.input, w->observed);
    if (measurement->follows_path) {
        const vec weight = path_weight(w, w->density);
        estimate_matrices(w, 0, weight);
        watch(w, measurement->sign, weight);
    }
    if (measurement->summed_links[0].outputs) estimate_by_sums(w);
    for (size_t i = 0; i < measurement->other_count; i++)
        measurement->others[i].estimator->sample(w, measurement->others[i].prepared.data);
    watch(w, measurement->action, -log_weight(w, &w->now));
}
