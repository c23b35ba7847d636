#include "pimd/kernel/forces.h"

#include "pimd/kernel/bead_values.h"
#include "pimd/kernel/body_measure.h"
#include "pimd/kernel/path.h"
#include "pimd/kernel/roughness.h"
#include "pimd/kernel/source_call.h"
#include "pimd/kernel/springs.h"
#include "pimd/kernel/trace.h"
#include "pimd/links/force_table.h"

#include <string.h>

/* With the levels summed out, this leaves the adjoints of the force behind as well. */
void require_links(const workspace *w, ring_group *rings)
{
    const rh_plan *plan = w->plan;
    if (rings->has_links) return;
    prepare_inputs(w, rings->q, rings->input, rings->source_gradient);
    evaluate_at_beads(w, &plan->links.motion, rings->input, rings->value);
    const link_chain whole = chain_of(&plan->links.motion, rings->value, 0);
    if (!plan->scheme.hops) *rings->log_weight = chain_log_weight(w, &whole, plan->scheme.floor, w->adjoints);
    rings->has_links = true;
    rings->has_log_weight = !plan->scheme.hops;
}

vec log_weight(const workspace *w, ring_group *rings)
{
    require_links(w, rings);
    if (!rings->has_log_weight) *rings->log_weight = path_log_weight(w, rings);
    rings->has_log_weight = true;
    return *rings->log_weight + log_body_measure(w, rings->y, w->beads, NULL);
}

vec log_weight_of_beads(const workspace *w)
{
    const link_chain whole = chain_of(&w->plan->links.motion, w->now.value, 0);
    return w->plan->scheme.hops ? chain_log_weight(w, &whole, 0, NULL) : *w->now.log_weight;
}

static void force_from_links(const workspace *w, ring_group *rings)
{
    require_links(w, rings);
    if (w->plan->scheme.hops) path_adjoints(w, rings);
    pull_back(w, &w->plan->links.motion, rings);
}

/* Where each bead's own element of the force table lies. The beads are not wrapped, so on a period whole turns are
 * taken off the count of pieces. */
INLINE void locate_elements(const workspace *w, const ring_group *rings, bool is_periodic)
{
    rh_cubics table = w->plan->links.forces;
    table.functions = RH_LINK_ELEMENTS; /* as it was, but now the compiler knows */
    const size_t beads = w->beads;
    const vec *level = rings->level, *q = rings->q;
    const double start = -table.origin * table.density, turn = (double)(table.pieces - 2);
    vec *fractions = w->fractions;
    vec_index *offsets = w->offsets;
    for (size_t k = 0; k < beads; k++) {
        const vec place = q[k] * table.density + start, whole = vec_floor(place);
        const vec piece = is_periodic ? whole - turn * vec_floor(whole * (1 / turn) - 0.5 / turn) : whole;
        note_place(fractions, offsets, k, &table, piece, place - whole, level[k] + level[k + 1 == beads ? 0 : k + 1]);
    }
}

/* See force_table.h. Where the table has a gap, the force comes the long way and there is no bound. */
static void force_from_table(const workspace *w, ring_group *rings)
{
    const size_t beads = w->beads;
    if (w->plan->c->coordinates[0].boundary == RH_PERIODIC)
        locate_elements(w, rings, true);
    else
        locate_elements(w, rings, false);
    const double *rows = w->plan->links.forces.rows;
    const vec *fractions = w->fractions;
    const vec_index *offsets = w->offsets;
    vec *slopes = rings->force, gaps = splat(0);
    vec singles = splat(0), flip = splat(1), first = splat(0), previous = splat(0);
    for (size_t k = 0; k < beads; k++) {
        vec c[RH_CUBIC];
        load_quads(rows, (const int32_t *)&offsets[k], c);
        slopes[k] = c[0] + fractions[k] * (c[1] + fractions[k] * c[2]);
        gaps += slopes[k];
        singles += previous * c[3];
        flip *= (vec)((vec_bits)c[3] << 32);
        previous = c[3];
        if (k == 0) first = previous;
    }
    const mask has_gap = not_finite(gaps);
    *rings->hop_bound = pick(has_gap, splat((double)INFINITY), singles + previous * first + flip);
    if (!any(has_gap)) return;
    memcpy(w->row, slopes, beads * sizeof(vec));
    force_from_links(w, rings);
    for (size_t k = 0; k < beads; k++)
        slopes[k] = pick(has_gap, slopes[k], w->row[k]);
}

void update_force(const workspace *w, ring_group *rings)
{
    if (w->plan->links.forces.rows)
        force_from_table(w, rings);
    else
        force_from_links(w, rings);
    if (w->plan->scheme.is_rough && w->plan->scheme.metropolis) limit_kicks(w, rings->force);
    force_on_state(w, rings);
    log_body_measure(w, rings->y, w->beads, rings->force);
}

void update(const workspace *w, ring_group *rings)
{
    place_beads(w, rings);
    rings->has_links = false;
    update_force(w, rings);
}

void copy_to_trial(workspace *w)
{
    memcpy(w->trial.y, w->now.y, rh_ring_rows(w->plan) * sizeof(vec));
}

mask trial_passes(workspace *w, vec draw, bool springs_change, vec log_factor)
{
    update(w, &w->trial);
    vec gain = log_weight(w, &w->trial) - log_weight(w, &w->now) + log_factor;
    if (springs_change) gain += spring_action(w, &w->now) - spring_action(w, &w->trial);
    return except(less(vec_log(draw), gain), not_finite(gain));
}

void accept(workspace *w, mask accepted)
{
    const rh_plan *plan = w->plan;
    if (!any(accepted)) return;
    const ring_group old = w->now;
    w->now = w->trial;
    w->trial = old;
    w->rates_are_current = false;
    if (all(accepted)) return;
    /* With the levels summed out, the values that were kept for the gradient have served their turn. */
    const size_t kept = plan->scheme.hops ? plan->links.motion.rows : plan->links.motion.outputs;
    vec *block = w->now.y;
    for (size_t i = 0, end = (size_t)(old.value - old.y) + kept * w->beads; i < end; i++)
        block[i] = pick(accepted, block[i], old.y[i]);
    for (size_t i = (size_t)(old.force - old.y); i < w->ring_rows; i++)
        block[i] = pick(accepted, block[i], old.y[i]);
    if (plan->scheme.hops && plan->c->source)
        keep_source_gradient(w, accepted, old.source_gradient, w->now.source_gradient);
}
