/* From a ring's state to its beads, links and forces. */
#include "pimd/kernel/work.h"
#include "pimd/plan/force_table.h"

#include <string.h>

static void place_beads(const work *w, const rings *r)
{
    const rh_plan *plan = w->plan;
    if (r->q == r->y) return;
    if (!plan->normal_modes) memcpy(r->q, r->y, w->d * w->n * sizeof(vec));
    for (size_t j = 0; j < w->d && plan->normal_modes; j++)
        transform(w, r->y + j * w->n, r->q + j * w->n);
    for (size_t i = 0; i < plan->winding_count; i++) {
        const size_t j = plan->winding[i];
        const vec span = r->winding[j] * period_of(&plan->c->coordinates[j]);
        for (size_t k = 0; k < w->n; k++)
            r->q[j * w->n + k] += span * ramp(w, k);
    }
}

/* With the levels summed out, this leaves the seeds of the force behind as well. */
void require_links(const work *w, rings *r)
{
    const rh_plan *plan = w->plan;
    if (r->has_links) return;
    prepare_inputs(w, r->q, r->input);
    evaluate_site(w, &plan->motion, r->input, r->value);
    const chain whole = {plan->motion.layout, r->value, 0, 1};
    if (!plan->hops) *r->log_weight = chain_log_weight(w, &whole, plan->floor, w->seeds);
    r->has_links = true;
    r->has_log_weight = !plan->hops;
}

vec log_weight(const work *w, rings *r)
{
    require_links(w, r);
    if (!r->has_log_weight) *r->log_weight = path_log_weight(w, r);
    r->has_log_weight = true;
    return *r->log_weight;
}

static void force_from_links(const work *w, rings *r)
{
    require_links(w, r);
    if (w->plan->hops) path_seeds(w, r);
    pull_back(w, r);
}

/* Where each bead's row of the force table lies. On a period, whole turns are taken off the count of pieces. */
INLINE void locate_elements(const work *w, const rings *r, bool is_periodic)
{
    const rh_cubics *table = &w->plan->forces;
    const size_t n = w->n;
    const vec *level = r->level, *q = r->q;
    const double density = table->density, start = -table->origin * density, inner = (double)(table->pieces - 2);
    vec *fractions = w->fractions;
    vec_index *offsets = w->offsets;
    for (size_t k = 0; k < n; k++) {
        const vec place = q[k] * density + start, whole = vec_floor(place);
        const vec piece = is_periodic ? whole - inner * vec_floor(whole * (1 / inner) - 0.5 / inner) : whole;
        const vec element = level[k] + level[k + 1 == n ? 0 : k + 1];
        fractions[k] = place - whole;
        offsets[k] = __builtin_convertvector(
                         vec_min(vec_max(piece, splat(0)), splat(inner + 1)) * RH_LINK_ELEMENTS + element, vec_index) *
                     RH_CUBIC;
    }
}

/* See force_table.h. Where the table has a gap, the force comes the long way and there is no bound. */
static void force_from_table(const work *w, rings *r)
{
    const size_t n = w->n;
    if (w->plan->c->coordinates[0].boundary == RH_PERIODIC)
        locate_elements(w, r, true);
    else
        locate_elements(w, r, false);
    const double *rows = w->plan->forces.rows;
    const vec *fractions = w->fractions;
    const vec_index *offsets = w->offsets;
    vec *slopes = r->force, gaps = splat(0), singles = splat(0), flip = splat(1), first = splat(0), previous = splat(0);
    for (size_t k = 0; k < n; k++) {
        vec c[RH_CUBIC];
        load_quads(rows, (const int32_t *)&offsets[k], c);
        gaps += slopes[k] = c[0] + fractions[k] * (c[1] + fractions[k] * c[2]);
        singles += previous * c[3];
        flip *= (vec)((vec_bits)c[3] << 32);
        previous = c[3];
        if (k == 0) first = previous;
    }
    const mask has_gap = not_finite(gaps);
    *r->hop_bound = pick(has_gap, splat((double)INFINITY), singles + previous * first + flip);
    if (!any(has_gap)) return;
    memcpy(w->row, slopes, n * sizeof(vec));
    force_from_links(w, r);
    for (size_t k = 0; k < n; k++)
        slopes[k] = pick(has_gap, slopes[k], w->row[k]);
}

void update_force(const work *w, rings *r)
{
    const rh_plan *plan = w->plan;
    const size_t n = w->n;
    if (plan->forces.rows)
        force_from_table(w, r);
    else
        force_from_links(w, r);
    for (size_t j = 0; j < w->d; j++) {
        const vec *y = r->y + j * n;
        vec *force = r->force + j * n;
        if (plan->normal_modes) {
            memcpy(w->row, force, n * sizeof(vec));
            transform(w, w->row, force);
            continue;
        }
        const double stiffness = plan->c->coordinates[j].mass / plan->b;
        vec behind = y[0] - y[n - 1];
        for (size_t k = 0; k < n; k++) {
            const vec ahead = y[k + 1 == n ? 0 : k + 1] - y[k];
            force[k] += stiffness * (ahead - behind);
            behind = ahead;
        }
    }
}

void update(const work *w, rings *r)
{
    place_beads(w, r);
    r->has_links = false;
    update_force(w, r);
}

/* sum_k m (q_k+1 - q_k)^2 / 2 b */
vec spring_action(const work *w, const rings *r)
{
    vec action = splat(0);
    for (size_t j = 0; j < w->d; j++) {
        const rh_coordinate *x = &w->plan->c->coordinates[j];
        const vec *q = r->q + j * w->n, closing = q[0] + r->winding[j] * period_of(x) - q[w->n - 1];
        vec squares = closing * closing;
        for (size_t k = 1; k < w->n; k++)
            squares += (q[k] - q[k - 1]) * (q[k] - q[k - 1]);
        action += x->mass / (2 * w->plan->b) * squares;
    }
    return action;
}

vec centroid(const work *w, const rings *r, size_t coordinate)
{
    const vec *y = r->y + coordinate * w->n;
    if (w->plan->normal_modes) return y[0] * (1 / sqrt((double)w->n));
    vec sum = splat(0);
    for (size_t k = 0; k < w->n; k++)
        sum += y[k];
    return sum * (1 / (double)w->n);
}
