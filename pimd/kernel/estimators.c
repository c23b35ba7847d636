/* One sample of every channel. Each average is a ratio, <estimate> / <weight>, since the rings are sampled with a
 * positive stand-in for their true weight.
 *
 * The springs between every second bead are those of a ring of N / 2 beads, so reweighting by that ring's links gives
 * its averages from the same sample, with nearly the same noise. That is how the bead bias comes almost free. */
#include "pimd/kernel/work.h"

static void tally_histogram(const work *w)
{
    const rh_plan *plan = w->plan;
    const rh_estimators *e = &plan->estimators;
    const rh_extent *extent = &plan->survey->extents[e->histogram_coordinate];
    const rh_layout s = {w->m, true, false};
    const double bins = (double)e->bins;
    vec *histogram = w->tally + plan->tally.histogram;
    for (size_t k = 0; k < w->n; k++) {
        const vec place = (w->now.input[e->histogram_coordinate * w->n + k] - extent->lower) *
                          (bins / (extent->upper - extent->lower));
        for (size_t level = 0; level < w->m; level++) {
            const vec weight = w->density[rh_real_slot(s, level, level) * w->n + k];
            histogram[w->m * e->bins] += weight;
            for (size_t lane = 0; lane < LANES; lane++)
                if (place[lane] >= 0 && place[lane] < bins)
                    histogram[level * e->bins + (size_t)place[lane]][lane] += weight[lane];
        }
    }
}

/* (1 / N) sum_k Tr[A(q_k) density_k] for each observable. */
static void estimate_observables(const work *w, size_t resolution, vec weight)
{
    const rh_estimators *e = &w->plan->estimators;
    const size_t n = w->n;
    for (size_t channel = 0; channel < e->action; channel++) {
        w->weights[channel * e->resolutions + resolution] = weight;
        w->estimates[channel * e->resolutions + resolution] = -w->task->calibration->shifts[channel] * weight;
    }
    for (const rh_term *term = e->terms; term < e->terms + e->term_count; term++) {
        const vec *density = w->density + term->slot * n;
        vec sum = splat(0);
        for (size_t k = 0; k < n; k++)
            sum += term->is_constant ? term->constant * density[k] : w->observed[term->output * n + k] * density[k];
        w->estimates[term->channel * e->resolutions + resolution] += sum * (1 / (double)n);
    }
    if (resolution == 0 && e->bins) tally_histogram(w);
}

static void watch(const work *w, size_t channel, vec value)
{
    const size_t resolutions = w->plan->estimators.resolutions;
    for (size_t i = channel * resolutions; i < (channel + 1) * resolutions; i++) {
        w->estimates[i] = value - w->task->calibration->shifts[channel];
        w->weights[i] = splat(1);
    }
}

/* With the levels summed out. For hopping rings that is the average over levels at the same beads. */
static void estimate_by_sums(const work *w)
{
    const rh_plan *plan = w->plan;
    const rh_estimators *e = &plan->estimators;
    const chain sampled = {plan->motion.layout, w->now.value, 0, 1};
    const vec log_sampled = plan->hops ? chain_log_weight(w, &sampled, 0, NULL) : *w->now.log_weight;
    vec weights[RH_MAX_RESOLUTIONS];
    for (size_t r = 0; r < e->resolutions; r++) {
        const rh_site *site = &e->links[r][RH_AT_BETA];
        const bool is_at_hand = r == 0 && !plan->hops, needs_density = !e->follows_path && (e->term_count || e->bins);
        if (!is_at_hand) evaluate_site(w, site, w->now.input, w->link_value);
        const chain coarse = {site->layout, is_at_hand ? w->now.value : w->link_value, 0, (size_t)1 << r};
        weights[r] = coarse_weight(w, &coarse, log_sampled, needs_density ? w->density : NULL);
        if (!e->follows_path) estimate_observables(w, r, weights[r]);
    }
    if (!e->follows_path) watch(w, e->sign, weights[0]);
    estimate_thermodynamics(w, log_sampled, weights);
}

void estimate(work *w)
{
    const rh_estimators *e = &w->plan->estimators;
    require_links(w, &w->now);
    evaluate_site(w, &e->observables, w->now.input, w->observed);
    if (e->follows_path) {
        const vec weight = path_weight(w, w->density);
        estimate_observables(w, 0, weight);
        watch(w, e->sign, weight);
    }
    if (e->links[0][RH_AT_BETA].outputs) estimate_by_sums(w);
    watch(w, e->action, -log_weight(w, &w->now));
}
