#include "pimd/driver/bridge_pilot.h"

#include "pimd/driver/time_step.h"
#include "pimd/plan/cost.h"
#include "pimd/plan/measurement.h"
#include "pimd/sampling/ensemble.h"
#include "pimd/statistics/bennett.h"
#include "pimd/statistics/mode_sums.h"
#include "pimd/survey/normal_modes.h"

#include <math.h>

/* A round's crossings give a variance to about a fifth of itself. */
enum { PILOT_REPLICAS = 16, ROUND_SAMPLES = 16, ROUND_CROSSINGS = PILOT_REPLICAS * ROUND_SAMPLES };

/* The rings warm for so many correlation times after their first jump, and between two crossings they move for a share
 * of one. Neither takes more steps than the figure after it. */
static const double memories_to_warm = 32, most_warming_steps = 4096, memory_between = 0.5, most_steps_between = 16;

/* Below this variance, more stages lower it only in proportion to their cost. */
static const double small_variance = 1;

/* An anchor is fitted to so many samples of each replica, unless the survey's leaves no more than this variance. */
enum { FITTING_SAMPLES = 64 };
static const double unimprovable_variance = 0.1;

/* The stages double until that has failed to pay so many times in a row, or more often while the overlap is too small
 * to measure; or until a round would take this many nominal nanoseconds. */
enum { MOST_SETBACKS = 2, MOST_BLIND_SETBACKS = 4 };
static const double most_round_work = 2e9;

/* The annealing's angle starts at the first figure and stays below the second. Its rejections grow as its cube. */
static const double first_angle = 0.6, widest_angle = 1.2, target_rejection = 0.25, most_angle_change = 2;

/* A dear crossing waits until the rings have had this share of its cost, for up to so many samples. Burn-in and the
 * other quantities need samples far more than they need crossings. */
static const double share_of_rings = 0.5, longest_interval = 31;

/* In the shares of an anchor's wells, the survey counts as much as this many crossings for each well. */
static const double prior_crossings = 4;

typedef struct {
    rh_plan *plan;
    rh_ensemble ensemble;
    double memory; /* in steps */
    uint64_t step;
    rh_pool *pool; /* has the ensemble */
    rh_crossing crossings[ROUND_CROSSINGS];
} pilot_rings;

/* A leg that was tried. Its price is its variance times the cost of an independent crossing. */
typedef struct {
    rh_leg_quality quality;
    double cost;
} tried_leg;

static const tried_leg untried = {.quality = {.overlap = -1, .variance = (double)INFINITY}, .cost = 1};

static bool is_better(tried_leg one, tried_leg other)
{
    if (isinf(one.quality.variance) && isinf(other.quality.variance))
        return one.quality.overlap / one.cost > other.quality.overlap / other.cost;
    return one.quality.variance * one.cost < other.quality.variance * other.cost;
}

static double cost_of_forgetting(const pilot_rings *rings)
{
    return rings->memory * rh_plan_step_cost(rings->plan);
}

static rh_status move_on(pilot_rings *rings, double steps, rh_error *error)
{
    const uint64_t first = rings->step;
    rings->step += (uint64_t)ceil(steps);
    return rh_ensemble_advance(&rings->ensemble, first, rings->step - first, error);
}

static rh_status warm(pilot_rings *rings, rh_bridge_end end, rh_ensemble_request request, rh_pool *pool,
                      rh_error *error)
{
    const rh_pimd_settings *settings = end.settings;
    rings->plan = end.plan;
    rings->pool = pool;
    rings->memory = rh_steps_to_forget(end.plan, settings->dt);
    request.plan = end.plan;
    RH_TRY(rh_ensemble_init(&rings->ensemble, &request, 0, pool, error));
    rh_ensemble_set_stepper(&rings->ensemble,
                            (rh_stepper){.dt = settings->dt, .gamma = settings->gamma, .eta = settings->eta});
    RH_TRY(rh_ensemble_start(&rings->ensemble, RH_START_WELLS, error));
    const double steps = (double)rings->ensemble.stepper.first_jump + memories_to_warm * rings->memory;
    return move_on(rings, fmin(steps, most_warming_steps), error);
}

static rh_status move_between(pilot_rings *rings, rh_error *error)
{
    return move_on(rings, fmin(memory_between * rings->memory, most_steps_between), error);
}

/* Of the annealing, if `changed` is NULL. */
static rh_status run_round(pilot_rings *rings, pilot_rings *changed, tried_leg *leg, rh_error *error)
{
    for (size_t i = 0; i < ROUND_SAMPLES; i++) {
        RH_TRY(move_between(rings, error));
        if (changed) RH_TRY(move_between(changed, error));
        rh_ensemble_cross(&rings->ensemble, changed ? &changed->ensemble : NULL, rings->step,
                          rings->crossings + i * PILOT_REPLICAS);
    }
    const double of_leg =
        changed ? cost_of_forgetting(changed) + rh_plan_step_cost(rings->plan) + rh_plan_step_cost(changed->plan)
                : rh_plan_annealing_cost(rings->plan);
    *leg = (tried_leg){.quality = rh_judge_leg(rings->crossings, ROUND_CROSSINGS),
                       .cost = cost_of_forgetting(rings) + of_leg};
    return RH_OK;
}

static void learn_shares(const rh_anchor *anchor, const rh_crossing *crossings)
{
    const double prior = prior_crossings * (double)anchor->count, total = prior + ROUND_CROSSINGS;
    for (size_t i = 0; i < anchor->count; i++)
        anchor->shares[i] *= prior / total;
    for (size_t i = 0; i < ROUND_CROSSINGS; i++)
        anchor->shares[crossings[i].well] += 1 / total;
}

static double next_angle(double angle, const rh_crossing *crossings)
{
    double rejection = 0;
    for (size_t i = 0; i < ROUND_CROSSINGS; i++)
        rejection += (1 - crossings[i].acceptance) / ROUND_CROSSINGS;
    const bool is_stalled = 1 - rejection < target_rejection;
    return fmin(angle *
                    (is_stalled ? 1 / most_angle_change : fmin(cbrt(target_rejection / rejection), most_angle_change)),
                widest_angle);
}

static rh_status fit_anchor(pilot_rings *rings, rh_anchor *anchor, rh_error *error)
{
    rh_plan *plan = rings->plan;
    rh_mode_sums sums = rh_mode_sums_new(plan, rings->pool);
    if (rings->pool->failed) return RH_OUT_OF_MEMORY(error);
    for (size_t i = 0; i < FITTING_SAMPLES; i++) {
        RH_TRY(move_between(rings, error));
        rh_mode_sums_add(&sums, &rings->ensemble);
    }
    const rh_anchor_request request = rh_anchor_request_of(plan);
    const rh_ring_moments moments = rh_moments_of(&sums, &plan->pool);
    if (!plan->pool.failed) *anchor = rh_fitted_anchor(&request, moments, &plan->pool);
    return plan->pool.failed ? RH_OUT_OF_MEMORY(error) : RH_OK;
}

/* An anchor whose stages are being doubled. */
typedef struct {
    rh_annealing next, best;
    tried_leg last_leg, best_leg;
    size_t setbacks;
} candidate;

static candidate candidate_of(rh_anchor anchor)
{
    return (candidate){.next = {.is_used = true, .anchor = anchor, .angle = first_angle}, .best_leg = untried};
}

static rh_status try_next(pilot_rings *rings, candidate *one, rh_error *error)
{
    rh_annealing *next = &one->next;
    rings->plan->bridge.annealing = *next;
    RH_TRY(run_round(rings, NULL, &one->last_leg, error));
    next->offset = one->last_leg.quality.offset;
    if (is_better(one->last_leg, one->best_leg)) {
        one->best = *next;
        one->best_leg = one->last_leg;
        one->setbacks = 0;
    } else {
        one->setbacks++;
    }
    if (next->stages) next->angle = next_angle(next->angle, rings->crossings);
    next->stages = next->stages ? 2 * next->stages : 2;
    return RH_OK;
}

static bool may_improve(const candidate *one, tried_leg best)
{
    const size_t patience = isinf(one->best_leg.quality.variance) ? MOST_BLIND_SETBACKS : MOST_SETBACKS;
    return one->setbacks < patience && one->next.stages <= RH_MOST_STAGES &&
           2 * one->last_leg.cost * ROUND_CROSSINGS <= most_round_work &&
           one->last_leg.cost * small_variance <= best.cost * best.quality.variance;
}

/* The anchors take turns, so that a hopeless one drops out as soon as the other does well. */
static rh_status tune_annealing(pilot_rings *rings, tried_leg *leg, rh_error *error)
{
    rh_bridge *bridge = &rings->plan->bridge;
    candidate both[2] = {candidate_of(bridge->wells)}, *best = both;
    size_t count = 1;
    if (bridge->wells.count > 1) {
        RH_TRY(try_next(rings, both, error));
        learn_shares(&bridge->wells, rings->crossings);
        both[0] = candidate_of(bridge->wells);
    }
    RH_TRY(try_next(rings, both, error));
    if (best->best_leg.quality.variance > unimprovable_variance) {
        rh_anchor fitted = {0};
        RH_TRY(fit_anchor(rings, &fitted, error));
        both[count++] = candidate_of(fitted);
    }
    for (bool has_tried = true; has_tried;) {
        has_tried = false;
        for (size_t i = count; i-- > 0;) {
            candidate *one = &both[i];
            if (one->next.stages > 0 && !may_improve(one, best->best_leg)) continue;
            RH_TRY(try_next(rings, one, error));
            has_tried = true;
            if (is_better(one->best_leg, best->best_leg)) best = one;
        }
    }
    bridge->annealing = best->best;
    *leg = best->best_leg;
    return RH_OK;
}

/* The changed case's well that lies nearest to the deepest one. */
static size_t matching_well(const rh_plan *plan, const double *signs, rh_pool *pool)
{
    const rh_survey *changed = plan->bridge.changed->survey;
    const rh_well_shape *deepest = &plan->survey->wells[0].shape;
    double *centre = RH_NEW(pool, double, plan->dimension), least = (double)INFINITY;
    size_t nearest = 0;
    for (size_t i = 0; i < changed->well_count && centre; i++) {
        for (size_t j = 0; j < plan->dimension; j++)
            centre[j] = signs[j] * changed->wells[i].shape.centre[j];
        const double distance = rh_shape_distance(plan->c, deepest, deepest->centre, centre);
        if (distance < least) nearest = i;
        least = fmin(least, distance);
    }
    return nearest;
}

static bool has_period(const rh_case *c)
{
    for (size_t j = 0; j < c->dimension; j++)
        if (c->coordinates[j].boundary == RH_PERIODIC) return true;
    return false;
}

/* A centroid on a period cannot be scaled, since stretching a circle is not one to one. */
static rh_status try_direct_routes(pilot_rings *own, pilot_rings *changed, tried_leg *best, rh_error *error)
{
    rh_ratio_leg *transport = &own->plan->bridge.transport, chosen = *transport;
    for (transport->route = has_period(own->plan->c) ? RH_SCALE_INNER_MODES : RH_SCALE_ALL_MODES;
         transport->route < RH_THROUGH_ANCHORS; transport->route++) {
        tried_leg leg;
        RH_TRY(run_round(own, changed, &leg, error));
        transport->offset = leg.quality.offset;
        if (!is_better(leg, *best)) continue;
        *best = leg;
        chosen = *transport;
    }
    *transport = chosen;
    return RH_OK;
}

/* The samples of the two annealings are multiplied, and half of each variance lies on either side of the ratio. */
static tried_leg in_series(tried_leg own, tried_leg changed)
{
    const rh_leg_quality a = own.quality, b = changed.quality;
    return (tried_leg){.quality = {.offset = b.offset - a.offset,
                                   .overlap = 2 * a.overlap * b.overlap,
                                   .variance = 2 * ((1 + a.variance / 2) * (1 + b.variance / 2) - 1)},
                       .cost = own.cost + changed.cost};
}

static rh_status tune_ratio(pilot_rings *own, pilot_rings *changed, tried_leg own_annealing, rh_error *error)
{
    rh_bridge *bridge = &own->plan->bridge;
    const bool was_used = bridge->annealing.is_used;
    tried_leg direct = untried, changed_annealing;
    if (bridge->transport.signs) RH_TRY(try_direct_routes(own, changed, &direct, error));
    if (direct.quality.variance <= small_variance) return RH_OK;
    if (!was_used) RH_TRY(tune_annealing(own, &own_annealing, error));
    RH_TRY(tune_annealing(changed, &changed_annealing, error));
    const tried_leg around = in_series(own_annealing, changed_annealing);
    if (is_better(around, direct)) {
        bridge->transport = (rh_ratio_leg){.route = RH_THROUGH_ANCHORS, .offset = around.quality.offset};
    } else {
        bridge->annealing.is_used = was_used;
        changed->plan->bridge.annealing.is_used = false;
    }
    return RH_OK;
}

static void set_offsets(const rh_plan *plan)
{
    const rh_measurement *measurement = &plan->measurement;
    for (rh_channel *channel = measurement->channels; channel < measurement->channels + measurement->count; channel++) {
        if (channel->log_scale == 0) continue;
        const double offset =
            channel->quantity.kind == RH_LOG_Z_RATIO ? plan->bridge.transport.offset : plan->bridge.annealing.offset;
        channel->first_shift = channel->log_offset = channel->log_scale * offset;
    }
}

/* At least as far apart as the rule for a stride would have them. */
static void space_crossings(const rh_bridge_pilot *pilot, double memory)
{
    rh_plan *plan = pilot->own.plan;
    const double stride = (double)pilot->own.settings->stride;
    double between = stride * rh_plan_step_cost(plan) + rh_plan_sample_cost(plan);
    if (pilot->changed.plan)
        between += (double)pilot->changed.settings->stride * rh_plan_step_cost(pilot->changed.plan);
    const double dearness = rh_plan_crossing_cost(plan) / between;
    const double interval = fmax(share_of_rings * dearness, sqrt(memory / stride * dearness));
    plan->bridge.interval = (size_t)fmin(interval, longest_interval) | 1;
}

static rh_status tune(const rh_bridge_pilot *pilot, const rh_ranks *alone, rh_pool *pool, rh_error *error)
{
    rh_plan *plan = pilot->own.plan;
    const rh_ensemble_request request = {.kernel = pilot->kernel,
                                         .ranks = alone,
                                         .replicas = PILOT_REPLICAS,
                                         .threads = pilot->threads,
                                         .stream = RH_PILOT_STREAM};
    pilot_rings *own = RH_NEW(pool, pilot_rings, 1), *changed = RH_NEW(pool, pilot_rings, 1);
    if (pilot->signs)
        plan->bridge.transport = (rh_ratio_leg){.well = matching_well(plan, pilot->signs, pool), .signs = pilot->signs};
    if (pool->failed) return RH_OUT_OF_MEMORY(error);
    RH_TRY(warm(own, pilot->own, request, pool, error));
    tried_leg annealing = untried;
    if (rh_channel_find(plan, RH_LOG_Z) != RH_NO_CHANNEL || rh_channel_find(plan, RH_FREE_ENERGY) != RH_NO_CHANNEL)
        RH_TRY(tune_annealing(own, &annealing, error));
    if (pilot->changed.plan) {
        RH_TRY(warm(changed, pilot->changed, request, pool, error));
        RH_TRY(tune_ratio(own, changed, annealing, error));
    }
    set_offsets(plan);
    space_crossings(pilot, own->memory);
    return RH_OK;
}

rh_status rh_tune_bridge(const rh_bridge_pilot *pilot, rh_error *error)
{
    if (!pilot->own.plan->bridge.wells.count) return RH_OK;
    rh_pool pool = {0};
    rh_ranks alone;
    rh_ranks_init(&alone, NULL, &pool);
    const rh_status status = tune(pilot, &alone, &pool, error);
    rh_pool_free(&pool);
    return status;
}
