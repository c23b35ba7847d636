/* The springs between every second bead are those of a ring of N / 2 beads, so reweighting by that ring's links gives
 * its averages from the same sample, with nearly the same noise. That is how the bead bias comes almost free. */
#include "pimd/kernel/sample.h"

#include "pimd/kernel/bead_values.h"
#include "pimd/kernel/binning.h"
#include "pimd/kernel/forces.h"
#include "pimd/kernel/path.h"
#include "pimd/kernel/springs.h"
#include "pimd/kernel/trace.h"

/* (1 / N) sum_k Tr[A(q_k) density_k] for each matrix A, whose elements are in w->observed. */
static void estimate_matrices(const workspace *w, const rh_operator_terms *operators, size_t view, vec weight)
{
    const rh_plan *plan = w->plan;
    const size_t beads = w->beads;
    for (size_t channel = 0; channel < plan->measurement.action; channel++) {
        if (!plan->measurement.channels[channel].estimator->matrix) continue;
        w->weights[rh_column_of(plan, channel, view)] = weight;
        w->estimates[rh_column_of(plan, channel, view)] = -shift_of(w, channel) * weight;
    }
    for (const rh_term *term = operators->terms; term < operators->terms + operators->term_count; term++) {
        const vec *density = w->density + term->slot * beads;
        vec sum = splat(0);
        for (size_t k = 0; k < beads; k++)
            sum += term->is_constant ? term->constant * density[k] : w->observed[term->output * beads + k] * density[k];
        w->estimates[rh_column_of(plan, term->channel, view)] += sum * (1 / (double)beads);
    }
}

/* A plain average over the rings as they are sampled, the same in every view. */
static void watch(const workspace *w, size_t channel, vec value)
{
    for (size_t view = 0; view < w->plan->measurement.view_count; view++) {
        w->estimates[rh_column_of(w->plan, channel, view)] = value - shift_of(w, channel);
        w->weights[rh_column_of(w->plan, channel, view)] = splat(1);
    }
}

link_chain links_of_view(const workspace *w, size_t view)
{
    const rh_view *own = &w->plan->measurement.views[view];
    if (view == 0 && !w->plan->scheme.hops) return chain_of(&own->link, w->now.value, 0);
    evaluate_at_beads(w, &own->link, coarse_inputs(w, w->now.input, own->resolution), w->link_value);
    return chain_of(&own->link, w->link_value, own->resolution);
}

/* The levels of any one bead have a weight of 1 together, so for plain functions of position one may hold it all. */
static vec weigh_first_level(const workspace *w)
{
    const rh_link_layout layout = {.levels = w->levels, .is_hermitian = true};
    for (size_t level = 0; level < w->levels; level++)
        for (size_t k = 0; k < w->beads; k++)
            w->density[rh_real_slot(layout, level, level) * w->beads + k] = splat(level == 0);
    return splat(1);
}

void average_over_ring(workspace *w, bool are_scalars, vec *averages)
{
    const rh_measurement *measurement = &w->plan->measurement;
    const rh_operator_terms *operators = &measurement->views[0].operators;
    const link_chain whole = links_of_view(w, 0);
    const vec weight = are_scalars ? weigh_first_level(w) : chain_weight(w, &whole, *w->now.log_weight, w->density);
    evaluate_at_beads(w, &operators->elements, w->now.input, w->observed);
    estimate_matrices(w, operators, 0, weight);
    for (size_t channel = 0; channel < measurement->action; channel++)
        averages[channel] = w->estimates[rh_column_of(w->plan, channel, 0)] / weight + shift_of(w, channel);
}

/* With the levels summed out. For hopping rings that is the average over levels at the same beads. */
static void estimate_by_sums(workspace *w)
{
    const rh_plan *plan = w->plan;
    const rh_measurement *measurement = &plan->measurement;
    const bool gives_matrices = !measurement->follows_path || w->views > 1;
    const bool needs_density =
        gives_matrices && (measurement->views[0].operators.term_count || measurement->histogram.bins);
    w->log_sampled = log_weight_of_beads(w);
    for (size_t v = 0; v < w->views; v++) {
        const rh_view *view = &measurement->views[v];
        const link_chain coarse = links_of_view(w, v);
        w->level_sums[v] = coarse_weight(w, &coarse, w->log_sampled, needs_density ? w->density : NULL);
        if (!gives_matrices) continue;
        if (v == 0 || view->curves != view[-1].curves)
            evaluate_at_beads(w, &view->operators.elements, w->now.input, w->observed);
        estimate_matrices(w, &view->operators, v, w->level_sums[v]);
        if (measurement->histogram.bins && !measurement->follows_path) tally_histogram(w, v);
    }
    if (!measurement->follows_path) watch(w, measurement->sign, w->level_sums[0]);
    for (size_t i = 0; i < measurement->other_count; i++)
        measurement->others[i].estimator->sample(w, measurement->others[i].prepared.data);
}

static void estimate_by_path(const workspace *w)
{
    const rh_measurement *measurement = &w->plan->measurement;
    const vec weight = path_weight(w, w->density);
    evaluate_at_beads(w, &measurement->path.operators.elements, w->now.input, w->observed);
    estimate_matrices(w, &measurement->path.operators, 0, weight);
    if (measurement->histogram.bins) tally_histogram(w, 0);
    watch(w, measurement->sign, weight);
}

/* A sparse view gets the first view's sample, and when it has one of its own, their difference for all those left out.
 * So it keeps its average, and nearly all of its noise in common with the first. */
static void take_differences(const workspace *w, vec *columns)
{
    const rh_measurement *measurement = &w->plan->measurement;
    for (vec *own = columns; own < columns + measurement->action * measurement->view_count;
         own += measurement->view_count)
        for (size_t v = measurement->dense_views; v < measurement->view_count; v++)
            own[v] = v < w->views ? (double)RH_SPARSE_SAMPLES * (own[v] - own[0]) : splat(0);
}

static void add_first_view(const workspace *w, vec *columns)
{
    const rh_measurement *measurement = &w->plan->measurement;
    for (vec *own = columns; own < columns + measurement->action * measurement->view_count;
         own += measurement->view_count)
        for (size_t v = measurement->dense_views; v < measurement->view_count; v++)
            own[v] += own[0];
}

void sample_channels(workspace *w)
{
    const rh_measurement *measurement = &w->plan->measurement;
    w->views = is_full_sample(w) ? measurement->view_count : measurement->dense_views;
    require_links(w, &w->now);
    if (!measurement->follows_path || measurement->other_count || w->views > 1) estimate_by_sums(w);
    take_differences(w, w->estimates);
    take_differences(w, w->weights);
    if (measurement->follows_path) estimate_by_path(w);
    add_first_view(w, w->estimates);
    add_first_view(w, w->weights);
    watch(w, measurement->action, -log_weight(w, &w->now));
}
