/* The Kubo-transformed correlation function, by an approximate dynamics: C(t) = <A(t) B(0)>, for the averages of A and
 * B over one ring. Each sampled ring starts two trajectories, with opposite momenta, which takes out the noise that is
 * odd in those. The dynamics is reversible, so <B(t) A(0)> has the same average, and is taken as well.
 *
 * Each view has rings of its own, made of every 2^resolution-th bead, with the same momenta in their common modes. */
#include "pimd/estimators/table.h"
#include "pimd/kernel/dynamics.h"
#include "pimd/kernel/forces.h"
#include "pimd/kernel/hartley.h"
#include "pimd/kernel/random.h"
#include "pimd/kernel/sample.h"
#include "pimd/kernel/springs.h"
#include "pimd/kernel/trace.h"
#include "pimd/plan/correlation_channel.h"
#include "pimd/plan/cost.h"
#include "pimd/plan/real_time_plan.h"

#define ADDRESS_OF(word, ...) &word##_dynamics,
static const rh_dynamics *const dynamics_table[] = {RH_DYNAMICS_TABLE(ADDRESS_OF)};

static const double directions[] = {1, -1};
enum { DIRECTIONS = sizeof directions / sizeof *directions };

static const rh_dynamics *dynamics_of(const rh_plan *plan)
{
    return dynamics_table[plan->measurement.correlation.dynamics.row];
}

/* Gives the rings of `moving` their beads from those of `w`, and their velocities. */
static void launch(const workspace *w, workspace *moving, const vec *momenta, double direction)
{
    const size_t beads = moving->beads, spacing = w->beads / beads;
    ring_group *rings = &moving->now;
    for (size_t j = 0; j < w->dimension; j++) {
        rings->winding[j] = w->now.winding[j];
        const vec span = rings->winding[j] * period_of(&w->plan->c->coordinates[j]);
        for (size_t k = 0; k < beads; k++) {
            rings->q[j * beads + k] = w->now.q[j * w->beads + k * spacing] - span * ramp(moving, k);
            rings->u[j * beads + k] = direction * momenta[j * w->beads + (2 * k <= beads ? k : w->beads - beads + k)];
        }
        hartley_transform(moving, rings->q + j * beads, rings->y + j * beads);
    }
    for (size_t k = 0; k < beads; k++)
        rings->level[k] = splat(0);
    *rings->nan_steps = splat(0);
    update(moving, rings);
}

/* Adds one trajectory's share to the view's estimates. Returns the lanes that it could follow to the end. */
static mask follow(const workspace *w, workspace *moving, size_t view, const rh_real_time_plan *plan, vec *room)
{
    const rh_correlation_points *points = &w->plan->measurement.correlation;
    const rh_dynamics *dynamics = dynamics_of(w->plan);
    const size_t b = moving->plan->measurement.action - 1;
    const link_chain whole = links_of_view(moving, 0);
    const vec weight = chain_weight(moving, &whole, w->log_sampled, NULL);
    const mask has_weight = less(splat(0), vec_abs(weight));
    mask followed = has_weight;
    vec first[2], now[2];
    average_over_ring(moving, rh_are_both_scalar(points), first);
    dynamics->begin(moving, room);
    double time = 0;
    for (const rh_moment_of_time *moment = plan->moments; moment < plan->moments + points->count; moment++) {
        const size_t steps = rh_steps_over(moment->time - time, plan->steps[view]);
        if (steps) dynamics->advance(moving, (moment->time - time) / (double)steps, steps, &followed, room);
        time = moment->time;
        average_over_ring(moving, rh_are_both_scalar(points), now);
        const size_t channel = points->first + moment->point, column = rh_column_of(w->plan, channel, view);
        const vec product = (now[0] * first[b] + now[b] * first[0]) / 2;
        w->estimates[column] += pick(has_weight, weight * (product - shift_of(w, channel)) / DIRECTIONS, splat(0));
        w->weights[column] += pick(has_weight, weight / DIRECTIONS, splat(0));
    }
    return except(equal(splat(0), splat(0)), except(has_weight, followed));
}

static void sample(const workspace *w, const void *data)
{
    const rh_correlation_points *points = &w->plan->measurement.correlation;
    vec *momenta = w->estimator_room, *room = momenta + w->dimension * w->beads;
    fill_normal(w, FOR_MOMENTA, w->dimension * w->beads, momenta);
    double no_shifts[2] = {0};
    const rh_calibration calibration = {.shifts = no_shifts};
    for (size_t v = 0; v < w->views; v++) {
        for (size_t channel = points->first; channel < points->first + points->count; channel++)
            w->estimates[rh_column_of(w->plan, channel, v)] = w->weights[rh_column_of(w->plan, channel, v)] = splat(0);
        if (v > 0 && w->group->calibration->is_fitting) continue; /* burn-in looks only at the first view */
        rh_group group = *w->group;
        group.plan = &w->plan->companions[v];
        group.calibration = &calibration;
        group.workspace = room + dynamics_of(w->plan)->room(group.plan);
        workspace moving;
        workspace_open(&moving, &group);
        prepare_keys(&moving);
        moving.step = w->step;
        for (size_t i = 0; i < DIRECTIONS; i++) {
            launch(w, &moving, momenta, directions[i]);
            const vec lost = 1 - ones(follow(w, &moving, v, data, room));
            if (v == 0) w->tally[w->plan->tally.events + RH_LOST_TRAJECTORIES] += lost / DIRECTIONS;
        }
    }
}

static rh_status prepare(rh_plan *plan, rh_prepared *prepared, rh_error *error)
{
    rh_real_time_plan *own = RH_NEW(&plan->pool, rh_real_time_plan, 1);
    if (!own) return RH_OUT_OF_MEMORY(error);
    RH_TRY(rh_real_time_plan_make(own, plan, LANES, estimator_table, error));
    *prepared = (rh_prepared){.data = own};
    for (size_t v = 0; v < plan->companion_count; v++) {
        const rh_plan *moving = &plan->companions[v];
        const size_t room =
            plan->dimension * plan->beads + dynamics_of(plan)->room(moving) + workspace_bytes(moving) / sizeof(vec);
        const double evaluations = dynamics_of(plan)->evaluations * rh_steps_to_last_time(own, v) + (double)own->count;
        prepared->cost += rh_share_of_view(plan, v) * DIRECTIONS * evaluations * rh_plan_step_cost(moving);
        if (room > prepared->room) prepared->room = room;
    }
    return RH_OK;
}

const rh_estimator real_time_estimator = {
    .kinds = RH_REAL_TIME_POINT, .prepare = prepare, .sample = sample, .describe = rh_correlation_describe};
