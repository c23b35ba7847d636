/* Each round has more points, a wider range and more J than the last, so one change between rounds shows all three
 * errors. */
#include "reference/diatomic/bond_refinement.h"

#include "reference/problem/messages.h"

#include <math.h>

enum { LEAST_ROUNDS = 3, MOST_ROUNDS = 16, MOST_IDLE_ROUNDS = 3, FIRST_WAVES = 12, MORE_WAVES = 5, KEPT_CHANGES = 3 };
static const double growth = 1.25;                                     /* of the points in each round */
static const double first_depth = 20, more_depth = 4, most_depth = 44; /* of the range, in -ln of the density */
/* A last change covers the error if that falls as the inverse of the points, or faster. */
static const double change_safety = 1 / (growth - 1);
/* It may be small by chance, so the one before counts too, times the rate at which the changes fell, times this. */
static const double rate_safety = 10;
/* An end that cannot move out is moved in to where the density is exp(2) times higher. */
static const double end_retreat = 2, end_safety = 2;
static const double rounding_noise = 2 * change_safety;   /* changes that are only rounding still make such an error */
static const double cheap_flops = 5e9, most_flops = 5e12; /* of one round */
static const double usable_memory = 0.5;

static double value_change(const rh_ref_bond_solution *a, const rh_ref_bond_solution *b, size_t index)
{
    const double change = fabs(a->estimates[index].value - b->estimates[index].value);
    return isnan(change) ? HUGE_VAL : change;
}

/* The latest change is first, and those that there have not been are 0. */
static double error_from_changes(const double *changes)
{
    const double rate = changes[2] > 0 && isfinite(changes[2]) ? fmin(rate_safety * changes[1] / changes[2], 1) : 1;
    return change_safety * fmax(changes[0], rate * changes[1]);
}

typedef struct {
    const rh_ref_problem *problem;
    const rh_ref_bond_profile *profile;
    rh_ref_refined_bond *refined;
    double *changes; /* [estimate][KEPT_CHANGES] */
    size_t rounds;   /* that are done */
    double least_shortfall;
    size_t idle_rounds; /* since that was reached */
} refinement;

static bool plan(const refinement *run, size_t round, const rh_ref_bond_end *ends, rh_ref_bond_solution *solution)
{
    *solution = (rh_ref_bond_solution){.waves = FIRST_WAVES + MORE_WAVES * round};
    const double lengths[2] = {ends[0].length, ends[1].length};
    return rh_ref_plan_radial_grid(run->problem, run->profile, lengths, pow(growth, (double)round), &solution->grid);
}

static rh_status solve(const refinement *run, const rh_ref_problem *problem, rh_ref_bond_solution *solution,
                       rh_error *error)
{
    return rh_ref_solve_bond(problem, run->profile->surface[run->profile->lowest], solution, error);
}

static void take_round(refinement *run, rh_ref_bond_solution *next)
{
    rh_ref_refined_bond *refined = run->refined;
    for (size_t i = 0; run->rounds > 0 && i < rh_ref_bond_estimate_count(run->problem); i++) {
        double *changes = run->changes + KEPT_CHANGES * i;
        for (size_t k = KEPT_CHANGES - 1; k > 0; k--)
            changes[k] = changes[k - 1];
        changes[0] = value_change(next, &refined->solution, i);
        refined->errors[i] = error_from_changes(changes) + next->estimates[i].unseen + next->estimates[i].rounding;
    }
    rh_pool_free(&refined->solution.pool);
    refined->solution = *next;
    run->rounds++;
}

/* The worst error, over what that relative tolerance or else rounding allows. */
static double shortfall(const refinement *run, double tolerance)
{
    const rh_ref_problem *problem = run->problem;
    const rh_ref_goal goal = {.tolerance = tolerance};
    double worst = 0;
    for (size_t i = 0; i < problem->quantities.count; i++) {
        const rh_ref_estimate *estimate = &run->refined->solution.estimates[i];
        const double error = run->refined->errors[i];
        if (error == 0 || (problem->quantities.items[i].kind & problem->settings.incidental)) continue;
        const double own = error / fmax(rh_ref_allowed_error(&goal, estimate), rounding_noise * estimate->rounding);
        worst = isnan(own) ? HUGE_VAL : fmax(worst, own);
    }
    return worst;
}

static rh_ref_cost greatest_cost(void)
{
    return (rh_ref_cost){.bytes = usable_memory * (double)rh_memory_limit(), .flops = most_flops};
}

static void find_ends(const refinement *run, size_t round, rh_ref_bond_end *ends)
{
    for (size_t side = 0; side < 2; side++)
        ends[side] = rh_ref_end_of_bond(run->profile, side, fmin(first_depth + more_depth * (double)round, most_depth));
}

static rh_status check_size(const refinement *run, rh_error *error)
{
    rh_ref_bond_end ends[2];
    rh_ref_bond_solution least;
    find_ends(run, LEAST_ROUNDS - 1, ends);
    if (!plan(run, LEAST_ROUNDS - 1, ends, &least)) return RH_OUT_OF_MEMORY(error);
    const rh_ref_cost cost = rh_ref_bond_cost(run->problem, &least);
    return rh_ref_cost_exceeds(cost, greatest_cost()) ? rh_ref_refuse_cost(run->problem, cost, error) : RH_OK;
}

/* `cost` is that of the next round. */
static bool should_stop(refinement *run, rh_ref_cost cost)
{
    const rh_ref_goal goal = rh_ref_goal_of(run->problem);
    const double own = shortfall(run, goal.tolerance);
    run->idle_rounds = own < run->least_shortfall ? 0 : run->idle_rounds + 1;
    run->least_shortfall = fmin(run->least_shortfall, own);
    if (cost.flops < cheap_flops) return shortfall(run, goal.aim) <= 1;
    return own <= 1 || run->idle_rounds >= MOST_IDLE_ROUNDS || rh_ref_cost_exceeds(cost, greatest_cost());
}

static rh_status converge(refinement *run, rh_error *error)
{
    while (run->rounds < MOST_ROUNDS) {
        rh_ref_bond_end ends[2];
        rh_ref_bond_solution next;
        find_ends(run, run->rounds, ends);
        if (!plan(run, run->rounds, ends, &next)) return RH_OUT_OF_MEMORY(error);
        const rh_ref_cost cost = rh_ref_bond_cost(run->problem, &next);
        if (run->rounds >= LEAST_ROUNDS && should_stop(run, cost)) break;
        const rh_status status = solve(run, run->problem, &next, error);
        if (status != RH_OK) {
            rh_pool_free(&next.pool);
            return status;
        }
        take_round(run, &next);
        run->refined->ends[0] = ends[0];
        run->refined->ends[1] = ends[1];
    }
    return RH_OK;
}

/* Solves the last round again, for that problem and between those ends. Adds how far each estimate moves, times
 * `factor`. */
static rh_status add_change(const refinement *run, const rh_ref_problem *problem, const rh_ref_bond_end *ends,
                            double factor, double *sums, rh_error *error)
{
    rh_ref_bond_solution other;
    const rh_status status = plan(run, run->rounds - 1, ends, &other) ? solve(run, problem, &other, error)
                                                                      : (rh_status)RH_OUT_OF_MEMORY(error);
    for (size_t i = 0; status == RH_OK && i < rh_ref_bond_estimate_count(problem); i++)
        sums[i] += factor * value_change(&other, &run->refined->solution, i);
    rh_pool_free(&other.pool);
    return status;
}

static rh_status measure_ends(const refinement *run, rh_error *error)
{
    for (size_t side = 0; side < 2; side++) {
        rh_ref_bond_end ends[2] = {run->refined->ends[0], run->refined->ends[1]};
        if (!ends[side].is_short) continue;
        ends[side] = rh_ref_end_of_bond(run->profile, side, ends[side].decay - end_retreat);
        RH_TRY(add_change(run, run->problem, ends, end_safety, run->refined->end_effects, error));
    }
    return RH_OK;
}

static rh_status measure_interpolation(const refinement *run, rh_error *error)
{
    const rh_case input = rh_case_with_interpolant(run->problem->input, RH_SECOND_OPINION);
    rh_ref_problem other = *run->problem;
    other.input = &input;
    rh_pool pool = {0};
    const rh_status status = rh_ref_problem_open(&other, &pool)
                                 ? add_change(run, &other, run->refined->ends, 1, run->refined->interpolation, error)
                                 : (rh_status)RH_OUT_OF_MEMORY(error);
    rh_ref_problem_close(&other);
    rh_pool_free(&pool);
    return status;
}

rh_status rh_ref_refine_bond(const rh_ref_problem *problem, const rh_ref_bond_profile *profile,
                             rh_ref_refined_bond *refined, rh_pool *pool, rh_error *error)
{
    const size_t count = rh_ref_bond_estimate_count(problem);
    *refined = (rh_ref_refined_bond){.errors = RH_NEW(pool, double, count),
                                     .end_effects = RH_NEW(pool, double, count),
                                     .interpolation = RH_NEW(pool, double, count)};
    refinement run = {.problem = problem,
                      .profile = profile,
                      .refined = refined,
                      .least_shortfall = HUGE_VAL,
                      .changes = RH_NEW(pool, double, KEPT_CHANGES *count)};
    if (pool->failed) return RH_OUT_OF_MEMORY(error);
    RH_TRY(check_size(&run, error));
    RH_TRY(converge(&run, error));
    RH_TRY(measure_ends(&run, error));
    const bool has_second_opinion = problem->settings.interpolation && problem->input->curve_count > 0;
    const rh_status status = has_second_opinion ? measure_interpolation(&run, error) : RH_OK;
    for (size_t i = 0; i < count && (!has_second_opinion || status != RH_OK); i++)
        refined->interpolation[i] = (double)NAN;
    return status == RH_FAILED ? status : RH_OK;
}
