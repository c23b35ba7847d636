/* Each set of elements has a higher degree than the last, reaches further, and resolves V and the observables some
 * fifty times better. Kinks and jumps lie at the edges of panels, so the change in a result always shows the error of
 * the set before, which bounds that of the new one. */
#include "reference/convergence/line_method.h"

#include "reference/convergence/delivery.h"
#include "reference/convergence/schedule.h"
#include "reference/problem/messages.h"

#include <math.h>
#include <stdio.h>

enum { FIRST_DEGREE = 12, DEGREE_STEP = 3, MOST_SETS = 5 };
static const double first_efolds = 24, efolds_step = 4;
/* As for a smooth potential in error_model.c. */
static const double change_safety = 2, common_share = 0.5, rounding_slack = 4;

static const double lost_share = 0.1; /* of the error that no set can lower: the rest need not fall further */
/* Operations for one set: in a trial, which is some seconds; and once the results are within the tolerance. */
static const double trial_flops = 5e10, accepted_flops = 3e9;

/* The sets for one temperature. */
typedef struct {
    const rh_ref_attempt *attempt;
    rh_ref_problem problem;
    rh_ref_line_solution before, latest;
    size_t count;
    double *errors; /* of the latest */
    bool is_done, is_accepted;
} sequence;

static double change_of(const sequence *sets, size_t index)
{
    if (sets->count < 2) return HUGE_VAL;
    const double change = fabs(sets->latest.estimates[index].value - sets->before.estimates[index].value);
    return isnan(change) ? HUGE_VAL : change;
}

/* Eigenvalues count if they are bound. */
static bool decides(const sequence *sets, size_t index)
{
    const rh_quantity *quantity = rh_ref_quantity_at(&sets->problem, index);
    if (quantity) return !(quantity->kind & sets->problem.settings.incidental);
    const double *escape = sets->attempt->survey->escape[0];
    return !rh_ref_is_ring(&sets->problem) && sets->latest.estimates[index].value < fmin(escape[0], escape[1]);
}

/* One result may by chance not change between two sets, but not all of them. */
static double greatest_relative_change(const sequence *sets)
{
    double most = 0;
    for (size_t i = 0; i < rh_ref_average_count(&sets->problem); i++) {
        const rh_ref_estimate *estimate = &sets->latest.estimates[i];
        if (decides(sets, i) && estimate->sensitivity > 0 &&
            rh_ref_quantity_at(&sets->problem, i)->kind != RH_OBSERVABLE)
            most = fmax(most, (change_of(sets, i) - 2 * estimate->rounding) / estimate->sensitivity);
    }
    return most;
}

static void assess(sequence *sets)
{
    const rh_ref_goal *goal = &sets->attempt->goal;
    const rh_ref_line_solution *latest = &sets->latest;
    const double common = common_share * greatest_relative_change(sets);
    const double lost = RH_REF_LEFT_OUT_SAFETY * latest->left_out + RH_REF_WALL_LEVERAGE * latest->undefined.weight;
    const double aim = fmax(goal->aim, lost_share * (lost + RH_REF_WALL_LEVERAGE * latest->at_box.thermal_sum));
    sets->is_done = sets->is_accepted = sets->count > 1;
    for (size_t i = 0; i < rh_ref_estimate_count(&sets->problem); i++) {
        const rh_ref_estimate *estimate = &latest->estimates[i];
        const double reducible = change_safety * change_of(sets, i) + (common > 0 ? common * estimate->sensitivity : 0);
        sets->errors[i] = reducible + lost * estimate->sensitivity + estimate->unseen + estimate->rounding;
        if (isnan(sets->errors[i])) sets->errors[i] = HUGE_VAL;
        if (!decides(sets, i) || isinf(estimate->unseen)) continue;
        if (reducible <= aim * estimate->sensitivity + rounding_slack * estimate->rounding + estimate->unseen) continue;
        sets->is_done = false;
        if (!rh_ref_is_converged(goal, estimate, reducible)) sets->is_accepted = false;
    }
}

rh_ref_line_spec rh_ref_spec_of_set(size_t number)
{
    return (rh_ref_line_spec){.degree = FIRST_DEGREE + DEGREE_STEP * number,
                              .efolds = first_efolds + efolds_step * (double)number,
                              .top_energy = (double)NAN,
                              .limit = rh_ref_greatest_rough_cost()};
}

static rh_status add_set(sequence *sets, rh_pool *pool, rh_error *error)
{
    const rh_ref_problem *problem = &sets->problem;
    rh_ref_line_spec spec = rh_ref_spec_of_set(sets->count);
    if (sets->count > 0) spec.top_energy = sets->latest.estimates[rh_ref_estimate_count(problem) - 1].value;
    /* The first set is of use only with the second, which costs about this much more. */
    const double second_over_first = pow((double)(FIRST_DEGREE + DEGREE_STEP) / FIRST_DEGREE, 4);
    if (sets->attempt->is_trial) spec.limit.flops = trial_flops;
    if (sets->is_accepted) spec.limit.flops = accepted_flops;
    if (sets->count == 0) spec.limit.flops /= second_over_first;
    char stage[32];
    snprintf(stage, sizeof stage, "elements %zu", sets->count + 1);
    rh_context_progress(problem->context, stage, (double)sets->count / MOST_SETS, (double)NAN);
    rh_ref_line_solution next;
    RH_TRY(rh_ref_solve_on_line(problem, sets->attempt->survey, &spec, &next, pool, error));
    sets->before = sets->latest;
    sets->latest = next;
    sets->count++;
    assess(sets);
    if (next.undefined.weight <= RH_REF_MOST_UNDEFINED_WEIGHT) return RH_OK;
    return rh_ref_refuse_not_finite(problem, next.undefined.point, error);
}

/* The hottest temperature also gives all that is not an average. */
static void record(const sequence *sets, size_t temperature, bool is_hottest, rh_ref_refined *refined)
{
    const rh_ref_problem *whole = sets->attempt->problem;
    const rh_ref_line_solution *latest = &sets->latest;
    const size_t count = whole->quantities.count;
    rh_ref_solution *solution = &refined->solution;
    for (size_t i = 0; i < count; i++) {
        solution->estimates[temperature * count + i] = latest->estimates[i];
        refined->errors[temperature * count + i] = sets->errors[i];
    }
    if (!is_hottest) return;
    for (size_t i = 0, index = rh_ref_average_count(whole); i < whole->settings.eigenvalues; i++, index++) {
        solution->estimates[index] =
            rh_ref_is_ring(whole) ? (rh_ref_estimate){.value = (double)NAN} : latest->estimates[count + i];
        refined->errors[index] = rh_ref_is_ring(whole) ? HUGE_VAL : sets->errors[count + i];
    }
    solution->spec = (rh_ref_grid_spec){.count = {latest->grid.points[0]},
                                        .lower = {latest->grid.lower[0]},
                                        .upper = {latest->grid.upper[0]},
                                        .efolds = first_efolds,
                                        .resolved_energy = latest->estimates[count].value};
    solution->grid = latest->grid;
    solution->tails.at_box = latest->at_box;
    refined->undefined_weight = latest->undefined.weight;
}

static rh_status refine_at(const rh_ref_attempt *attempt, size_t temperature, bool is_hottest, rh_ref_refined *refined,
                           rh_pool *pool, rh_error *error)
{
    const rh_ref_problem *whole = attempt->problem;
    sequence sets = {
        .attempt = attempt, .problem = *whole, .errors = RH_NEW(pool, double, rh_ref_estimate_count(whole))};
    if (!sets.errors) return RH_OUT_OF_MEMORY(error);
    sets.problem.temperatures = (rh_temperatures){.betas = whole->temperatures.betas + temperature, .count = 1};
    sets.problem.beta = whole->temperatures.betas[temperature];
    while (!sets.is_done && sets.count < MOST_SETS) {
        const rh_status status = add_set(&sets, pool, error);
        if (status != RH_OK && (!*whole->too_large || sets.count < 2)) return status;
        *whole->too_large = false;
        if (status != RH_OK) break;
        record(&sets, temperature, is_hottest, refined);
        RH_TRY(rh_ref_show_interim(attempt->watcher, refined, error));
    }
    if (is_hottest || sets.count < refined->solution.sets) refined->solution.sets = sets.count;
    refined->is_done &= sets.is_accepted;
    return RH_OK;
}

rh_status rh_ref_refine_elements(const rh_ref_attempt *attempt, rh_ref_refined *refined, rh_pool *pool, rh_error *error)
{
    const rh_ref_problem *problem = attempt->problem;
    if (!rh_ref_refined_unknown(attempt, refined, pool)) return RH_OUT_OF_MEMORY(error);
    refined->is_done = true;
    size_t hottest = 0;
    while (problem->temperatures.betas[hottest] != problem->beta)
        hottest++;
    RH_TRY(refine_at(attempt, hottest, true, refined, pool, error));
    for (size_t i = 0; i < problem->temperatures.count; i++)
        if (i != hottest) RH_TRY(refine_at(attempt, i, false, refined, pool, error));
    return RH_OK;
}
