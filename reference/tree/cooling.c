/* The time-dependent variational principle, by symmetric splitting of the tangent projector: Lubich and Oseledets, BIT
 * 54, 171 (2014); on trees, Bauernfeind and Aichhorn, SciPost Phys. 8, 024 (2020). A step of any length is exact if the
 * ranks can hold the state, so its error is of the order of what they leave out.
 *
 * Every bond carries a few spare directions with next to no weight. When they fill up, it gets more. */
#include "reference/tree/cooling.h"

#include "reference/tree/krylov.h"
#include "reference/tree/sweep.h"

#include <cblas.h>
#include <math.h>
#include <stdlib.h>

enum { RANK_PER_SPARE = 8 };           /* a large rank grows faster, so it has more to spare */
static const double full_growth = 1.5; /* of a rank that has no spare direction left */
/* The first steps are too short to change the state. They serve to find the directions that it will take. */
static const double first_share = 1e-2, warm_growth = 7, warm_until = 0.3;
/* Steps grow with the time, then with its root up to this share of it, and are then even. */
static const double even_from = 0.25, first_growth = 2;
static const double krylov_share = 0.1;      /* of the weight, as Lanczos's error is of first order in a result */
static const double least_amplitude = 1e-13; /* rounding hides smaller ones */
static const double copies_of_largest = 100; /* Lanczos's vectors and the scratch, at most */

typedef struct {
    rh_ref_tree_state *state;
    const rh_ref_cooling *plan;
    rh_ref_span span; /* without steps if it is the whole plan; `now` counts from its start */
    rh_ref_krylov krylov;
    double step;
    double least_weight;
    size_t *ranks;  /* that each bond wishes for */
    double *values; /* scratch for singular values; NULL if no wishes are taken */
} stepper;

static size_t wished_rank(const double *values, size_t rank, double least_weight, size_t least_spare)
{
    size_t needed = rank;
    for (double tail = 0; needed > 0 && (tail += values[needed - 1] * values[needed - 1]) < least_weight;)
        needed--;
    const size_t spare = least_spare + needed / RANK_PER_SPARE;
    if (needed == rank) return (size_t)(full_growth * (double)rank) + least_spare;
    return needed + spare > rank ? needed + spare : rank;
}

static void evolve(void *data, rh_ref_projection *projection, double *numbers)
{
    stepper *run = data;
    const double time = (projection->is_bond ? -run->step : run->step) / 2;
    if (projection->is_bond && run->values) {
        const size_t rank = projection->shape.legs[0];
        rh_ref_singular_values(rank, numbers, run->values, projection->scratch);
        run->ranks[projection->node] = wished_rank(run->values, rank, run->least_weight, run->plan->spare);
    }
    run->state->log_norm += rh_ref_krylov_evolve(&run->krylov, projection, time, numbers);
}

static double step_from_start(const rh_ref_cooling *plan, double now)
{
    const double longest = plan->time / (double)plan->steps, rate = fmax(plan->rate, 1 / plan->time);
    if (now == 0) return first_share * sqrt(plan->weight) / rate;
    const double span = even_from * plan->time;
    const double warm = fmin(warm_growth * now, warm_until / rate * longest / span);
    const double graded = longest * fmin(sqrt(now / span), first_growth * now / span);
    const double step = fmin(fmax(warm, graded), longest), left = plan->time - now;
    return step < longest && step < left ? step : left / ceil(left / longest * (1 - least_amplitude));
}

static double next_step(const stepper *run, double now)
{
    if (run->span.steps == 0) return step_from_start(run->plan, now);
    const double steps = (double)run->span.steps, next = round(steps * sqrt(now / run->span.length)) + 1;
    return run->span.length * pow(next / steps, 2) - now;
}

static bool is_over(const stepper *run, double now)
{
    return now >= run->span.length * (1 - least_amplitude);
}

static double steps_from(const stepper *run, double now)
{
    size_t steps = 0;
    for (; !is_over(run, now); steps++)
        now += next_step(run, now);
    return (double)steps;
}

static double bytes_with(const rh_ref_tree_state *state, const rh_ref_wiring *wiring, const size_t *ranks)
{
    const rh_ref_network *network = state->network;
    double total = 0, largest = 0;
    for (size_t index = 0; index < network->node_count; index++) {
        const rh_ref_tree_node *node = &network->nodes[index];
        const double rank = (double)(index + 1 < network->node_count ? ranks[index] : network->electronic_size);
        const double size =
            rank * (double)(rh_ref_is_leaf(node) ? state->shapes[index].legs[0] * state->shapes[index].legs[1]
                                                 : ranks[node->children[0]] * ranks[node->children[1]]);
        total += 2 * (size + rank * rank * (double)wiring->nodes[index].channel_count);
        largest = fmax(largest, size);
    }
    return (total + copies_of_largest * largest) * sizeof(double);
}

static bool has_wishes(const stepper *run)
{
    for (size_t node = 0; node + 1 < run->state->network->node_count; node++)
        if (run->ranks[node] != run->state->shapes[node].legs[RH_REF_UP]) return true;
    return false;
}

static double dip_at(const rh_ref_cooling *plan, double time)
{
    const double u = time / plan->time;
    return exp(-plan->dip * u * (1 - u));
}

/* What is left out early has the rest of the time to grow. */
double rh_ref_least_weight(const rh_ref_cooling *plan, double time)
{
    const double u = time / plan->time;
    return fmax(plan->weight * u * u * dip_at(plan, time), least_amplitude * least_amplitude);
}

static void take_step(stepper *run, rh_ref_projection *projection, double now)
{
    const rh_ref_visitor visitor = {.visit = evolve, .data = run};
    const rh_ref_cooling *plan = run->plan;
    const double next = run->span.start + now + run->step;
    run->least_weight = rh_ref_least_weight(plan, next);
    run->krylov.tolerance = fmax(krylov_share * plan->weight * sqrt(dip_at(plan, next)), least_amplitude);
    run->values = NULL;
    rh_ref_sweep_down(projection, visitor);
    run->values = projection->turned_bond;
    rh_ref_sweep_up(projection, visitor);
}

/* Ranks only grow, so each step still to come costs at least as much as the last. */
static rh_ref_cooling_end take_steps(stepper *run, rh_ref_projection *projection, const rh_ref_wiring *wiring,
                                     rh_ref_cost *cost)
{
    const rh_ref_cooling *plan = run->plan;
    const double all_steps = steps_from(run, 0);
    double now = 0, spent = 0;
    while (!is_over(run, now)) {
        if (rh_context_stopped(plan->context)) return RH_REF_STOPPED;
        rh_ref_tree_limit_ranks(run->state, run->ranks);
        const double left = steps_from(run, now);
        *cost = (rh_ref_cost){.flops = spent + left * projection->flops,
                              .bytes = bytes_with(run->state, wiring, run->ranks)};
        if (rh_ref_cost_exceeds(*cost, plan->limit)) return RH_REF_TOO_COSTLY;
        projection->flops = 0;
        if (now == 0 || has_wishes(run)) {
            rh_pool_free(&projection->pool);
            if (!rh_ref_tree_widen(run->state, run->ranks) || !rh_ref_projection_open(projection, run->state, wiring))
                return RH_REF_BROKE_DOWN;
        }
        run->step = next_step(run, now);
        const rh_ref_cooling_step step = {.state = run->state,
                                          .now = now,
                                          .next = left > 1 ? now + run->step : HUGE_VAL,
                                          .fraction_done = 1 - left / all_steps};
        const rh_ref_cooling_end end = run->span.steps ? RH_REF_COOLED : plan->on_step(plan->listener, &step);
        if (end != RH_REF_COOLED) return end;
        take_step(run, projection, now);
        if (run->krylov.failed) return RH_REF_BROKE_DOWN;
        now += run->step;
        cost->flops = spent += projection->flops;
    }
    return RH_REF_COOLED;
}

rh_ref_cooling_end rh_ref_tree_cool_over(rh_ref_tree_state *state, const rh_ref_wiring *wiring,
                                         const rh_ref_cooling *plan, rh_ref_span span, rh_ref_cost *cost)
{
    stepper run = {
        .state = state, .plan = plan, .span = span, .ranks = calloc(state->network->node_count, sizeof *run.ranks)};
    if (!run.ranks) return RH_REF_BROKE_DOWN;
    for (size_t node = 0; node < state->network->node_count; node++)
        run.ranks[node] = state->shapes[node].legs[RH_REF_UP] + (span.is_disturbed ? plan->spare : 0);
    rh_ref_projection projection = {0};
    const rh_ref_cooling_end end = take_steps(&run, &projection, wiring, cost);
    state->doubt += run.krylov.doubt;
    rh_pool_free(&projection.pool);
    free(run.krylov.vectors);
    free(run.ranks);
    return end;
}

rh_ref_cooling_end rh_ref_tree_cool(rh_ref_tree_state *state, const rh_ref_wiring *wiring, const rh_ref_cooling *plan,
                                    rh_ref_cost *cost)
{
    return rh_ref_tree_cool_over(state, wiring, plan, (rh_ref_span){.length = plan->time, .is_disturbed = true}, cost);
}

typedef struct {
    rh_ref_moments moments;
    double *product;
} meter;

static void measure(void *data, rh_ref_projection *projection, double *numbers)
{
    meter *sum = data;
    const int size = (int)rh_ref_shape_size(projection->shape);
    rh_ref_projection_apply(projection, numbers, sum->product);
    sum->moments.mean = cblas_ddot(size, numbers, 1, sum->product, 1);
    cblas_daxpy(size, -sum->moments.mean, numbers, 1, sum->product, 1);
    sum->moments.variance += (projection->is_bond ? -1 : 1) * cblas_ddot(size, sum->product, 1, sum->product, 1);
}

bool rh_ref_tree_moments(rh_ref_tree_state *state, const rh_ref_wiring *wiring, rh_ref_moments *moments)
{
    size_t largest = 0;
    for (size_t node = 0; node < state->network->node_count; node++)
        if (rh_ref_shape_size(state->shapes[node]) > largest) largest = rh_ref_shape_size(state->shapes[node]);
    rh_ref_projection projection;
    const bool is_open = rh_ref_projection_open(&projection, state, wiring);
    meter sum = {.product = RH_NEW(&projection.pool, double, largest)};
    const bool fits = is_open && sum.product;
    if (fits) rh_ref_sweep_down(&projection, (rh_ref_visitor){.visit = measure, .data = &sum});
    rh_pool_free(&projection.pool);
    *moments = sum.moments;
    return fits;
}

void rh_ref_tree_electronic_density(const rh_ref_tree_state *state, double *matrix)
{
    const size_t root = state->network->node_count - 1;
    rh_ref_tensor_overlap(state->shapes[root], RH_REF_UP, state->tensors[root], state->tensors[root], matrix);
}
