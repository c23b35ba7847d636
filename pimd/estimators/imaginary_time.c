/* The correlation function of imaginary time. With X a link and its spring, a ring of N beads has
 *
 *     C(k beta / N) = Tr[X^(N-k) A X^k B] / Z_N.
 *
 * The mean of having the operators before their beads' links and after them has a bias of second order. Plain functions
 * of position commute with the links, so they only multiply the ring's weight. */
#include "pimd/estimators/table.h"
#include "pimd/kernel/bead_values.h"
#include "pimd/kernel/insertions.h"
#include "pimd/kernel/sample.h"
#include "pimd/kernel/trace.h"
#include "pimd/plan/correlation_channel.h"
#include "pimd/plan/cost.h"
#include "pimd/plan/measurement.h"
#include "pimd/plan/time_stencil.h"

/* Places for B in one sample: each of the coarsest view's four chains, with both orders. */
enum { CHAINS = 1 << (RH_MAX_RESOLUTIONS - 1), ORIGINS = 2 * CHAINS };

typedef struct {
    rh_sparse_operator operators[2];
    size_t links;
    const rh_time_stencil *stencils; /* [time] */
    const bool *is_needed;           /* [node] */
} view_plan;

/* Of a scalar operator at one bead. */
INLINE vec scalar_at(const operator_pair *pair, size_t which, size_t bead)
{
    const rh_sparse_operator *own = &pair->operators[which];
    if (own->count == 0) return splat(0);
    return own->parts[0].is_constant ? splat(own->parts[0].factor) : pair->values[which][bead];
}

/* Each bead is an origin, with the weight of its own chain. */
static void add_scalar_products(const workspace *w, size_t view, const view_plan *plan, const operator_pair *pair,
                                vec *sums, vec *room)
{
    const size_t beads = w->beads;
    vec *a = room, *weighted_b = room + 2 * beads;
    link_chain chain = view ? links_of_view(w, view) : (link_chain){.spacing = 1};
    for (; chain.first < chain.spacing; chain.first++) {
        const vec weight = view ? chain_weight(w, &chain, w->log_sampled, NULL) : w->level_sums[0];
        for (size_t k = chain.first; k < beads; k += chain.spacing) {
            a[k] = a[beads + k] = scalar_at(pair, 0, k);
            weighted_b[k] = weight * scalar_at(pair, 1, k) * (1 / (double)beads);
        }
    }
    for (size_t node = 0; node <= plan->links; node++) {
        vec sum = splat(0);
        for (size_t k = 0; k < beads && plan->is_needed[node]; k++)
            sum += a[k + node * chain.spacing] * weighted_b[k];
        sums[2 * node] = sum;
    }
}

/* An odd distance between the origins brings each chain its share of them. */
static void add_matrix_products(const workspace *w, size_t view, const view_plan *plan, const operator_pair *pair,
                                vec *sums, vec *room)
{
    const link_chain chain = links_of_view(w, view);
    const size_t distance = (w->beads / ORIGINS) | 1;
    for (size_t i = 0; i < ORIGINS; i++) {
        const insertion origin = {.bead = i * distance % w->beads, .is_after_link = i >= CHAINS};
        add_insertions(w, &chain, pair, origin, plan->is_needed, sums, room);
    }
    for (size_t i = 0; i < 2 * (plan->links + 1); i++)
        sums[i] *= 1.0 / ORIGINS;
}

static void record_points(const workspace *w, size_t view, const view_plan *plan, const vec *sums)
{
    const rh_correlation_points *points = &w->plan->measurement.correlation;
    for (size_t i = 0; i < points->count; i++) {
        const rh_time_stencil *stencil = &plan->stencils[i % points->times.count];
        const size_t channel = points->first + i, part = i / points->times.count;
        vec estimate = -shift_of(w, channel) * w->level_sums[view];
        for (size_t n = 0; n < stencil->count; n++)
            estimate += stencil->weights[n] * sums[2 * (stencil->first + n) + part];
        record_estimate(w, channel, view, estimate);
    }
}

static void sample(const workspace *w, const void *data)
{
    for (size_t v = 0; v < w->views; v++) {
        const view_plan *plan = (const view_plan *)data + v;
        vec *sums = w->estimator_room, *room = sums + 2 * (w->beads + 1);
        operator_pair pair = {.operators = plan->operators};
        for (size_t i = 0; i < 2; i++) {
            evaluate_at_beads(w, &plan->operators[i].functions, w->now.input, room);
            pair.values[i] = room;
            room += plan->operators[i].functions.rows * w->beads;
        }
        for (size_t i = 0; i < 2 * (plan->links + 1); i++)
            sums[i] = splat(0);
        if (rh_are_both_scalar(&w->plan->measurement.correlation))
            add_scalar_products(w, v, plan, &pair, sums, room);
        else
            add_matrix_products(w, v, plan, &pair, sums, room);
        record_points(w, v, plan, sums);
    }
}

/* Returns how many nodes it needs. */
static size_t plan_view(rh_plan *plan, const rh_view *view, view_plan *own)
{
    const rh_correlation_points *points = &plan->measurement.correlation;
    own->links = plan->beads >> view->resolution;
    for (size_t i = 0; i < 2; i++) {
        const rh_quantity *of = &points->request->of[i];
        own->operators[i] =
            rh_sparse_operator_compile(plan, rh_estimator_find(estimator_table, of->kind), of, view->curves);
    }
    rh_time_stencil *stencils = RH_NEW(&plan->pool, rh_time_stencil, points->times.count);
    bool *is_needed = RH_NEW(&plan->pool, bool, own->links + 1);
    size_t needed = 0;
    for (size_t i = 0; i < points->times.count && !plan->pool.failed; i++) {
        stencils[i] = rh_time_stencil_at(points->times.items[i] / plan->c->beta, own->links);
        for (size_t node = stencils[i].first; node < stencils[i].first + stencils[i].count; node++) {
            needed += !is_needed[node];
            is_needed[node] = true;
        }
    }
    own->stencils = stencils;
    own->is_needed = is_needed;
    return needed;
}

static rh_status prepare(rh_plan *plan, rh_prepared *prepared, rh_error *error)
{
    const rh_measurement *measurement = &plan->measurement;
    const bool are_scalars = rh_are_both_scalar(&measurement->correlation);
    view_plan *views = RH_NEW(&plan->pool, view_plan, measurement->view_count);
    *prepared = (rh_prepared){.data = views, .link_evaluations = 1};
    for (size_t v = 0; v < measurement->view_count && !plan->pool.failed; v++) {
        const size_t nodes = plan_view(plan, &measurement->views[v], &views[v]);
        const rh_sparse_operator *operators = views[v].operators;
        const double additions = are_scalars ? (double)(nodes * plan->beads)
                                             : ORIGINS * insertion_additions(plan, operators, views[v].links);
        const size_t room = 2 * (plan->beads + 1) +
                            (operators[0].functions.rows + operators[1].functions.rows) * plan->beads +
                            (are_scalars ? 3 * plan->beads : insertion_room(plan, operators));
        prepared->cost += rh_share_of_view(plan, v) * rh_cost_of_additions(additions);
        if (room > prepared->room) prepared->room = room;
    }
    return plan->pool.failed ? (rh_status)RH_OUT_OF_MEMORY(error) : RH_OK;
}

const rh_estimator imaginary_time_estimator = {
    .kinds = RH_IMAGINARY_TIME_POINT, .prepare = prepare, .sample = sample, .describe = rh_correlation_describe};
