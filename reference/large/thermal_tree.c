/* Z = sum_l |exp(-beta H / 2) (|l> x starts)|^2, where each site's start is entangled with its ancilla, so that it sums
 * over the site's states: Verstraete, Garcia-Ripoll and Cirac, Phys. Rev. Lett. 93, 207204 (2004). The levels l get
 * no ancilla but a tree each. Those have far lower ranks than one tree for all, and threads can share them out. */
#include "reference/large/thermal_tree.h"

#include "reference/problem/messages.h"

#include <cblas.h>
#include <math.h>
#include <omp.h>

enum { ENERGY, KINETIC, POTENTIAL, FIRST_OBSERVABLE };

/* A rough tree may misjudge a level's weight, so the care for it is lessened only so far. */
static const double most_leniency = 30, loosest_weight = 1e-3;

typedef struct {
    rh_ref_cooling_end end;
    rh_ref_cost cost;
    double log_weight, doubt;
    rh_ref_moments *moments; /* by the numbers above */
    double *density;
    size_t largest_rank;
    rh_ref_branches branches;
} level_share;

static size_t moment_count(const rh_ref_tree_run *run)
{
    return FIRST_OBSERVABLE + run->model->input->observable_count;
}

static bool measure(const rh_ref_tree_run *run, rh_ref_tree_state *state, level_share *share)
{
    const rh_ref_assembly *assembly = run->assembly;
    const rh_ref_wiring *const energies[] = {&assembly->energy, &assembly->kinetic, &assembly->potential};
    for (size_t i = 0; i < moment_count(run); i++) {
        const rh_ref_wiring *wiring = i < FIRST_OBSERVABLE ? energies[i] : &assembly->observables[i - FIRST_OBSERVABLE];
        if (wiring->nodes && !rh_ref_tree_moments(state, wiring, &share->moments[i])) return false;
    }
    if (run->nodes && !rh_ref_finish_branches(&share->branches, state)) return false;
    rh_ref_tree_electronic_density(state, share->density);
    share->log_weight = 2 * state->log_norm;
    share->doubt = fmax(state->doubt, share->branches.doubt);
    for (size_t node = 0; node + 1 < assembly->network.node_count; node++)
        if (state->shapes[node].legs[RH_REF_UP] > share->largest_rank)
            share->largest_rank = state->shapes[node].legs[RH_REF_UP];
    return true;
}

/* What the threads have in common. */
typedef struct {
    const rh_ref_tree_run *run;
    _Atomic size_t begun; /* levels */
} tally;

/* Only the thread that the caller knows reports. */
static void show_progress(const tally *all, double fraction)
{
    const double others = fmax((double)all->begun - omp_get_num_threads(), 0);
    const double levels = (double)all->run->model->matrices.levels;
    if (omp_get_thread_num() == 0)
        rh_context_progress(all->run->problem->context, all->run->stage,
                            (others + fraction * ((double)all->begun - others)) / levels, (double)NAN);
}

typedef struct {
    const tally *all;
    level_share *share;
} level_listener;

static rh_ref_cooling_end before_step(void *listener, const rh_ref_cooling_step *step)
{
    const level_listener *own = listener;
    show_progress(own->all, step->fraction_done);
    if (!own->all->run->nodes) return RH_REF_COOLED;
    return rh_ref_grow_branches(&own->share->branches, step->state, step->now, step->next);
}

/* Each level may leave out the same part of Z. */
static double leniency(const rh_ref_tree_run *run, size_t level)
{
    if (!run->level_weights) return 1;
    const double over_even = run->level_weights[level] * (double)run->model->matrices.levels;
    return fmax(1 / fmax(over_even, 1 / most_leniency), 1);
}

static void cool_level(const tally *all, rh_ref_cooling plan, size_t level, level_share *share)
{
    const rh_ref_tree_run *run = all->run;
    const rh_ref_level_matrices *matrices = &run->model->matrices;
    plan.weight = fmax(fmin(plan.weight * leniency(run, level), loosest_weight), plan.weight);
    level_listener listener = {.all = all, .share = share};
    plan.on_step = before_step;
    plan.listener = &listener;
    share->branches.plan = &plan;
    rh_ref_tree_state state;
    share->end = rh_ref_tree_start(&run->assembly->network, level * (matrices->size / matrices->levels), &state)
                     ? rh_ref_tree_cool(&state, &run->assembly->generator, &plan, &share->cost)
                     : RH_REF_BROKE_DOWN;
    if (share->end == RH_REF_COOLED && !measure(run, &state, share)) share->end = RH_REF_BROKE_DOWN;
    rh_ref_tree_free(&state);
    share->branches.plan = NULL;
    share->cost.flops += share->branches.cost.flops;
    share->cost.bytes = fmax(share->cost.bytes, share->branches.cost.bytes);
}

/* Each level has an equal part of the limit, so that the outcome does not depend on the threads. A thread without a
 * level helps with the others' large products. */
static rh_ref_cooling_end cool_levels(const rh_ref_tree_run *run, level_share *shares)
{
    const size_t levels = run->model->matrices.levels;
    const int threads = run->problem->threads;
    tally all = {.run = run};
    rh_ref_cooling plan = run->cooling;
    plan.time = run->beta / 2;
    plan.rate = run->assembly->rate;
    plan.dip = run->assembly->dip;
    plan.limit.flops = run->limit.flops / (double)levels;
    plan.limit.bytes = fmin(run->limit.bytes, (double)rh_memory_limit() / (fmin(threads, (double)levels) + 1));
    plan.context = run->problem->context;
    _Atomic(rh_ref_cooling_end) end = RH_REF_COOLED;
#pragma omp parallel for schedule(dynamic) num_threads(threads)
    for (size_t level = 0; level < levels; level++) {
        if (end != RH_REF_COOLED) continue;
        all.begun++;
        cool_level(&all, plan, level, &shares[level]);
        if (shares[level].end != RH_REF_COOLED) end = shares[level].end;
    }
    return end;
}

static rh_ref_moments mix(const level_share *shares, const double *weights, size_t levels, size_t which)
{
    rh_ref_moments sum = {0};
    for (size_t level = 0; level < levels; level++)
        sum.mean += weights[level] * shares[level].moments[which].mean;
    for (size_t level = 0; level < levels; level++) {
        const rh_ref_moments *own = &shares[level].moments[which];
        sum.variance += weights[level] * (own->variance + pow(own->mean - sum.mean, 2));
    }
    return sum;
}

/* `scratch` holds two matrices. */
static rh_ref_moments moments_of_matrix(const rh_ref_model *model, const rh_ref_term *term, const double *density,
                                        double *scratch)
{
    const size_t size = model->matrices.size;
    const rh_ref_shape shape = {{size, size, 1}};
    const rh_ref_factor *matrix = model->matrices.list.items[term->electronic];
    double *once = scratch, *twice = scratch + size * size;
    memset(scratch, 0, 2 * size * size * sizeof *scratch);
    rh_ref_tensor_add_product(shape, 0, matrix, term->coefficient, density, once);
    rh_ref_tensor_add_product(shape, 0, matrix, term->coefficient, once, twice);
    double mean = 0, square = 0;
    for (size_t i = 0; i < size; i++) {
        mean += once[i * (size + 1)];
        square += twice[i * (size + 1)];
    }
    return (rh_ref_moments){.mean = mean, .variance = square - mean * mean};
}

static void add_corrections(const rh_ref_free_sums *corrections, bool has_baths, rh_ref_tree_averages *sum)
{
    const double beta = sum->beta;
    sum->log_z += corrections->log_z;
    sum->heat_capacity = beta * beta * sum->energy.variance + corrections->heat_capacity;
    sum->energy.mean += corrections->energy;
    sum->energy.variance = fmax(sum->heat_capacity, has_baths ? 1 : 0) / (beta * beta);
    sum->kinetic.mean += corrections->energy / 2;
    sum->kinetic.variance += corrections->kinetic_variance;
    sum->potential.mean += corrections->energy / 2;
    sum->potential.variance += corrections->potential_variance;
}

/* The sum has the logarithm of the trees' own Z. */
static void add_branches(const rh_ref_branches *branches, double weight, rh_ref_tree_averages *sum)
{
    for (size_t node = 0; node < branches->nodes->count; node++) {
        const rh_ref_scaled *trace = &branches->traces[node];
        sum->curve[node] += trace->value * exp(trace->log_scale - sum->log_z) + weight * branches->of_tails[node];
    }
    for (size_t which = 0; which < 2; which++)
        sum->squares[which] += weight * branches->squares[which];
}

static bool combine(const rh_ref_tree_run *run, const level_share *shares, rh_ref_tree_averages *sum, rh_pool *scratch)
{
    const rh_ref_model *model = run->model;
    const size_t levels = model->matrices.levels, area = model->matrices.size * model->matrices.size;
    double *weights = sum->level_weights, *matrices = RH_NEW(scratch, double, 2 * area);
    if (!matrices) return false;
    double highest = -HUGE_VAL, total = 0;
    for (size_t level = 0; level < levels; level++)
        highest = fmax(highest, shares[level].log_weight);
    for (size_t level = 0; level < levels; level++)
        total += weights[level] = exp(shares[level].log_weight - highest);
    for (size_t level = 0; level < levels; level++) {
        weights[level] /= total;
        sum->doubt += 2 * weights[level] * shares[level].doubt;
        cblas_daxpy((int)area, weights[level], shares[level].density, 1, sum->density, 1);
        if (shares[level].largest_rank > sum->largest_rank) sum->largest_rank = shares[level].largest_rank;
    }
    if (!rh_ref_dress_density(&run->assembly->dressing, model->matrices.size, sum->density)) return false;
    sum->log_z = highest + log(total);
    for (size_t level = 0; level < levels && run->nodes; level++)
        add_branches(&shares[level].branches, weights[level], sum);
    sum->energy = mix(shares, weights, levels, ENERGY);
    sum->kinetic = mix(shares, weights, levels, KINETIC);
    sum->potential = mix(shares, weights, levels, POTENTIAL);
    for (size_t i = 0; i < model->input->observable_count; i++) {
        const rh_ref_sum *terms = &model->observables[i];
        sum->observables[i] = terms->count > 0 && rh_ref_is_constant_matrix(terms)
                                  ? moments_of_matrix(model, &terms->items->product, sum->density, matrices)
                                  : mix(shares, weights, levels, FIRST_OBSERVABLE + i);
    }
    add_corrections(&run->assembly->corrections, model->input->bath_count > 0, sum);
    return true;
}

static rh_status status_of(const rh_ref_tree_run *run, rh_ref_cooling_end end, rh_ref_cost worst, rh_error *error)
{
    const char *path = run->model->input->path;
    if (end == RH_REF_COOLED) return RH_OK;
    if (end == RH_REF_STOPPED) return RH_FAIL(error, RH_FAILED, "stopped by a signal");
    if (end == RH_REF_BROKE_DOWN)
        return RH_FAIL(error, RH_FAILED, "%s: out of memory, or the Hamiltonian overflows: check the units", path);
    return rh_ref_refuse_tree(run->model->input, run->problem->too_large, error,
                              "a tree of %zu modes on %zu levels needs over %.2e operations and %.2g GB of memory, by "
                              "its first steps; the limits are %.2e and %.2g GB",
                              run->assembly->network.site_count, run->model->matrices.levels,
                              worst.flops * (double)run->model->matrices.levels, 1e-9 * worst.bytes, run->limit.flops,
                              1e-9 * run->limit.bytes);
}

static rh_ref_branches new_branches(const rh_ref_tree_run *run, rh_pool *pool)
{
    if (!run->nodes) return (rh_ref_branches){0};
    return (rh_ref_branches){.model = run->model,
                             .assembly = run->assembly,
                             .nodes = run->nodes,
                             .halvings = run->halvings,
                             .traces = RH_NEW(pool, rh_ref_scaled, run->nodes->count),
                             .of_tails = RH_NEW(pool, double complex, run->nodes->count)};
}

static rh_status average(const rh_ref_tree_run *run, rh_ref_tree_averages *averages, rh_pool *scratch, rh_error *error)
{
    const rh_ref_level_matrices *matrices = &run->model->matrices;
    level_share *shares = RH_NEW(scratch, level_share, matrices->levels);
    for (size_t level = 0; shares && level < matrices->levels; level++)
        shares[level] = (level_share){.moments = RH_NEW(scratch, rh_ref_moments, moment_count(run)),
                                      .density = RH_NEW(scratch, double, matrices->size * matrices->size),
                                      .branches = new_branches(run, scratch)};
    if (!shares || scratch->failed) return RH_OUT_OF_MEMORY(error);
    const rh_ref_cooling_end end = cool_levels(run, shares);
    rh_ref_cost worst = {0};
    for (const level_share *share = shares; share < shares + matrices->levels; share++) {
        averages->flops += share->cost.flops;
        if (share->end == RH_REF_TOO_COSTLY) worst = share->cost;
    }
    RH_TRY(status_of(run, end, worst, error));
    return combine(run, shares, averages, scratch) ? RH_OK : RH_OUT_OF_MEMORY(error);
}

rh_status rh_ref_tree_average(const rh_ref_tree_run *run, rh_ref_tree_averages *averages, rh_pool *pool,
                              rh_error *error)
{
    const size_t size = run->model->matrices.size;
    *averages = (rh_ref_tree_averages){.beta = run->beta,
                                       .observables = RH_NEW(pool, rh_ref_moments, run->model->input->observable_count),
                                       .level_weights = RH_NEW(pool, double, run->model->matrices.levels),
                                       .density = RH_NEW(pool, double, size *size),
                                       .curve = run->nodes ? RH_NEW(pool, double complex, run->nodes->count) : NULL};
    if (pool->failed) return RH_OUT_OF_MEMORY(error);
    rh_pool scratch = {0};
    const rh_status status = average(run, averages, &scratch, error);
    rh_pool_free(&scratch);
    return status;
}
