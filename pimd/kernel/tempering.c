#include "pimd/kernel/tempering.h"

#include "pimd/kernel/bead_values.h"
#include "pimd/kernel/forces.h"
#include "pimd/kernel/jumps.h"
#include "pimd/kernel/random.h"
#include "pimd/kernel/springs.h"

/* The share of a walker's velocity that it keeps from one sweep to the next, and the noise that makes up the rest:
 * their squares add up to 1. That forgets a velocity in about a quarter of a period. */
static const double kept_velocity = 0.8, fresh_velocity = 0.6;

/* In this file `rungs` is the workspace with a point for each rung, and with the number of the sweep as its step. */

void start_walkers(const workspace *w)
{
    const size_t count = w->plan->ladder.rungs;
    for (size_t i = 0; i < w->dimension * count; i++) {
        w->walkers.now.x[i] = centroid(w, &w->now, i / count);
        w->walkers.u[i] = w->walkers.is_fresh[i % count] = splat(0);
    }
}

/* A box says which wells are meant, so the action is infinite outside it, as it is where V is not a number. */
static void evaluate(const workspace *room, const point_set *points)
{
    const rh_plan *plan = room->plan;
    const size_t count = room->beads;
    const ring_group as_beads = {.input = plan->links.copies_inputs ? room->walkers.input : points->x,
                                 .value = room->walkers.value,
                                 .force = points->slope,
                                 .source_gradient = room->walkers.source_gradient};
    prepare_inputs(room, points->x, as_beads.input, as_beads.source_gradient);
    evaluate_at_beads(room, &plan->ladder.action, as_beads.input, as_beads.value);
    for (size_t k = 0; k < count; k++)
        room->adjoints[k] = splat(1);
    pull_back(room, &plan->ladder.action, &as_beads);
    for (size_t k = 0; k < count; k++) {
        vec flaws = ones(not_finite(as_beads.value[k]));
        for (size_t j = 0; j < room->dimension; j++) {
            const rh_coordinate *x = &plan->c->coordinates[j];
            const vec place = points->x[j * count + k];
            flaws += ones(not_finite(points->slope[j * count + k]));
            if (x->boundary == RH_BOXED)
                flaws += ones(less(place, splat(x->lower))) + ones(less(splat(x->upper), place));
        }
        points->action[k] = pick(is(flaws, 0), as_beads.value[k], splat((double)INFINITY));
    }
}

/* dr/dx_j */
static vec pull_of_top(const workspace *rungs, size_t j, vec x)
{
    const rh_ladder *ladder = &rungs->plan->ladder;
    if (rungs->plan->c->coordinates[j].boundary == RH_PERIODIC) return splat(0);
    return (x - ladder->centre[j]) * (1 / (ladder->spread[j] * ladder->spread[j]));
}

/* r(x) */
static vec action_of_top(const workspace *rungs, const point_set *points, size_t k)
{
    vec action = splat(0);
    for (size_t j = 0; j < rungs->dimension; j++) {
        const vec x = points->x[j * rungs->beads + k];
        action += pull_of_top(rungs, j, x) * (x - rungs->plan->ladder.centre[j]);
    }
    return action / 2;
}

static vec kick_on(const workspace *rungs, const point_set *points, size_t j, size_t k)
{
    const rh_ladder *ladder = &rungs->plan->ladder;
    const size_t i = j * rungs->beads + k;
    const double strength = ladder->strength[k];
    return -ladder->step[i] / 2 * (strength * points->slope[i] + (1 - strength) * pull_of_top(rungs, j, points->x[i]));
}

static vec draw_from_top(const workspace *rungs, size_t j, vec deviate)
{
    const rh_coordinate *x = &rungs->plan->c->coordinates[j];
    if (x->boundary != RH_PERIODIC) return rungs->plan->ladder.centre[j] + rungs->plan->ladder.spread[j] * deviate;
    vec draws[2];
    draw_uniform(rungs, FOR_WALKERS_TESTS, (uint32_t)(rungs->beads + j), draws);
    return x->lower + period_of(x) * draws[0];
}

/* The first half of a leapfrog step for all but the top walker. The noise gives way to the velocities in mid-step. */
static void propose(const workspace *rungs)
{
    const walker_group *walkers = &rungs->walkers;
    const size_t count = rungs->beads, top = count - 1;
    fill_normal(rungs, FOR_WALKERS_NOISE, rungs->dimension * count, walkers->noise);
    for (size_t j = 0; j < rungs->dimension; j++) {
        for (size_t k = 0, i = j * count; k < top; k++, i++) {
            walkers->u[i] = kept_velocity * walkers->u[i] + fresh_velocity * walkers->noise[i];
            walkers->noise[i] = walkers->u[i] + kick_on(rungs, &walkers->now, j, k);
            walkers->trial.x[i] = walkers->now.x[i] + rungs->plan->ladder.step[i] * walkers->noise[i];
        }
        walkers->trial.x[j * count + top] = draw_from_top(rungs, j, walkers->noise[j * count + top]);
    }
    evaluate(rungs, &walkers->trial);
}

static void take_trial(const workspace *rungs, size_t k, mask accepted)
{
    const walker_group *walkers = &rungs->walkers;
    for (size_t i = k; i < rungs->dimension * rungs->beads; i += rungs->beads) {
        walkers->now.x[i] = pick(accepted, walkers->trial.x[i], walkers->now.x[i]);
        walkers->now.slope[i] = pick(accepted, walkers->trial.slope[i], walkers->now.slope[i]);
    }
    walkers->now.action[k] = pick(accepted, walkers->trial.action[k], walkers->now.action[k]);
}

static void finish_step(const workspace *rungs, size_t k, vec draw)
{
    const walker_group *walkers = &rungs->walkers;
    const double strength = rungs->plan->ladder.strength[k];
    vec error = strength * (walkers->trial.action[k] - walkers->now.action[k]) +
                (1 - strength) * (action_of_top(rungs, &walkers->trial, k) - action_of_top(rungs, &walkers->now, k));
    for (size_t j = 0, i = k; j < rungs->dimension; j++, i += rungs->beads) {
        walkers->noise[i] += kick_on(rungs, &walkers->trial, j, k);
        error += (walkers->noise[i] * walkers->noise[i] - walkers->u[i] * walkers->u[i]) / 2;
    }
    const mask accepted = less(error, -vec_log(draw));
    for (size_t i = k; i < rungs->dimension * rungs->beads; i += rungs->beads)
        walkers->u[i] = pick(accepted, walkers->noise[i], -walkers->u[i]);
    take_trial(rungs, k, accepted);
    rungs->tally[rungs->plan->tally.steps + k] += ones(accepted);
}

static void exchange_pair(mask accepted, vec *pair)
{
    const vec lower = pair[0];
    pair[0] = pick(accepted, pair[1], lower);
    pair[1] = pick(accepted, lower, pair[1]);
}

/* Between rungs k and k + 1. */
static void try_exchange(const workspace *rungs, size_t k, vec draw)
{
    const walker_group *walkers = &rungs->walkers;
    const double *strength = rungs->plan->ladder.strength;
    const vec lower = walkers->now.action[k] - action_of_top(rungs, &walkers->now, k);
    const vec upper = walkers->now.action[k + 1] - action_of_top(rungs, &walkers->now, k + 1);
    const vec gain = (strength[k] - strength[k + 1]) * (lower - upper);
    const vec chance = pick(is_nan(gain), splat(0), vec_exp(vec_min(gain, splat(0))));
    const mask accepted = less(draw, chance);
    for (size_t i = k; i < rungs->dimension * rungs->beads; i += rungs->beads) {
        exchange_pair(accepted, walkers->now.x + i);
        exchange_pair(accepted, walkers->now.slope + i);
    }
    exchange_pair(accepted, walkers->now.action + k);
    exchange_pair(accepted, walkers->is_fresh + k);
    rungs->tally[rungs->plan->tally.refusals + k] += 1 - chance;
}

static void sweep(const workspace *rungs)
{
    const size_t top = rungs->beads - 1;
    vec *exchange_draws = rungs->walkers.draws;
    propose(rungs);
    for (size_t k = 0; k < top; k++) {
        vec draws[2];
        draw_uniform(rungs, FOR_WALKERS_TESTS, (uint32_t)k, draws);
        finish_step(rungs, k, draws[0]);
        exchange_draws[k] = draws[1];
    }
    take_trial(rungs, top, is(splat(0), 0));
    rungs->walkers.is_fresh[top] = splat(1);
    for (size_t k = rungs->step % 2; k < top; k += 2)
        try_exchange(rungs, k, exchange_draws[k]);
}

void sweep_ladder(workspace *w, uint64_t first_sweep, uint64_t sweeps)
{
    workspace rungs = with_points(w, w->plan->ladder.rungs);
    if (!w->walkers.has_slopes) evaluate(&rungs, &w->walkers.now);
    w->walkers.has_slopes = true;
    for (rungs.step = first_sweep; rungs.step < first_sweep + sweeps; rungs.step++)
        sweep(&rungs);
}

void exchange_with_ring(workspace *w)
{
    const walker_group *walkers = &w->walkers;
    const size_t count = w->plan->ladder.rungs;
    const point_set *of_ring = &walkers->trial;
    for (size_t j = 0; j < w->dimension; j++)
        of_ring->x[j] = centroid(w, &w->now, j);
    const workspace one_point = with_points(w, 1);
    evaluate(&one_point, of_ring);
    copy_to_trial(w);
    for (size_t j = 0; j < w->dimension; j++)
        translate(w, &w->trial, j, walkers->now.x[j * count] - of_ring->x[j]);
    if (w->plan->scheme.hops) exchange_levels(w, nearest_well(w, &w->now), nearest_well(w, &w->trial));
    vec draws[2];
    draw_uniform(w, FOR_EXCHANGE, 0, draws);
    const bool springs_change = w->nuclei < w->dimension || w->plan->gaussian.oscillator_count > 0;
    const mask accepted = trial_passes(w, draws[0], springs_change, walkers->now.action[0] - of_ring->action[0]);
    accept(w, accepted);
    for (size_t j = 0; j < w->dimension; j++) {
        walkers->now.x[j * count] = pick(accepted, of_ring->x[j], walkers->now.x[j * count]);
        walkers->now.slope[j * count] = pick(accepted, of_ring->slope[j], walkers->now.slope[j * count]);
    }
    walkers->now.action[0] = pick(accepted, of_ring->action[0], walkers->now.action[0]);
    w->tally[w->plan->tally.events + RH_DESCENTS] += pick(accepted, walkers->is_fresh[0], splat(0));
    walkers->is_fresh[0] = pick(accepted, splat(0), walkers->is_fresh[0]);
}
