#include "compare/solvers/call_exact.h"

#include "common/potential/source_record.h"
#include "compare/solvers/relay.h"
#include "compare/verdict/least_spread.h"
#include "compare/words/words.h"

#include <math.h>
#include <string.h>

/* Relative. Past one coordinate digits are dear, and no sampler could tell the ones that these leave out. */
static const double tolerance_in_a_plane = 1e-6, tolerance_beyond_a_plane = 1e-5;

/* A tree's time grows steeply with its accuracy. Its error may take this share of a verdict's tolerance... */
static const double bearable_share = 0.2;
/* ...and is taken down to an interval that is narrower still, as far as this share. */
static const double finest_share = 0.02;
/* Past this a tree takes minutes, for digits that no sampler reaches. */
static const double finest_tree_tolerance = 1e-6;

static double grid_tolerance_for(const rh_case *c)
{
    if (c->dimension == 1) return 0; /* the solver's default */
    return c->dimension == 2 ? tolerance_in_a_plane : tolerance_beyond_a_plane;
}

/* How the solver's call ended. It has no pointers, so that it can go to other ranks. */
typedef struct {
    rh_status status;
    bool too_large;
    rh_reference_solver solver;
    size_t times; /* of a correlation function */
    bool curve_is_trusted;
    rh_error error;
} call_outcome;

static bool has_values(const call_outcome *outcome)
{
    return outcome->status == RH_OK || outcome->status == RH_UNRELIABLE;
}

static rh_status broadcast_curve(rh_solvers *solvers, const call_outcome *outcome, rh_reference_result *result,
                                 rh_error *error)
{
    rh_function_table *curve = &result->correlation.curve;
    const double **const columns[] = {&curve->at, &curve->value, &curve->imag, &curve->error};
    for (size_t k = 0; k < sizeof columns / sizeof *columns; k++) {
        double *copy = RH_NEW(&result->pool, double, outcome->times);
        if (!copy) return RH_OUT_OF_MEMORY(error);
        if (rh_solvers_is_first_rank(solvers)) memcpy(copy, *columns[k], outcome->times * sizeof *copy);
        RH_TRY(rh_solvers_broadcast(solvers, copy, outcome->times * sizeof *copy, error));
        *columns[k] = copy;
    }
    curve->count = outcome->times;
    result->correlation.is_trusted = outcome->curve_is_trusted;
    return RH_OK;
}

/* Gives all ranks the first one's outcome and values. */
static rh_status broadcast(rh_solvers *solvers, rh_quantity_list quantities, call_outcome *outcome,
                           rh_reference_result *result, rh_error *error)
{
    if (!rh_solvers_is_first_rank(solvers)) result->values = RH_NEW(&result->pool, rh_exact_value, quantities.count);
    if (result->pool.failed) return RH_OUT_OF_MEMORY(error);
    RH_TRY(rh_solvers_broadcast(solvers, outcome, sizeof *outcome, error));
    if (!has_values(outcome)) return RH_OK;
    RH_TRY(rh_solvers_broadcast(solvers, result->values, quantities.count * sizeof *result->values, error));
    result->count = quantities.count;
    result->grid.solver = outcome->solver;
    for (size_t i = 0; i < quantities.count; i++)
        result->values[i].quantity = quantities.items[i]; /* the name that came is another process's pointer */
    return outcome->times ? broadcast_curve(solvers, outcome, result, error) : RH_OK;
}

/* A report names the case, and does not tell where it lies. */
static const char *without_path(const char *message, const rh_case *c)
{
    const size_t length = strlen(c->path);
    const bool has_path = strncmp(message, c->path, length) == 0 && strncmp(message + length, ": ", strlen(": ")) == 0;
    return has_path ? message + length + strlen(": ") : message;
}

/* Only the first rank solves: the others would each need its memory, and might round otherwise. */
static rh_status solve(rh_solvers *solvers, const rh_solver_task *task, const rh_reference_settings *settings,
                       rh_exact_solution *solution, rh_error *error)
{
    rh_reference_result *result = rh_solvers_new_exact_result(solvers);
    if (!result) return RH_OUT_OF_MEMORY(error);
    RH_TRY(rh_solvers_begin_call(solvers, false, error));
    rh_relay relay = {.solvers = solvers, .task = task};
    const rh_context context = rh_relay_context(&relay);
    call_outcome outcome = {0};
    if (rh_solvers_is_first_rank(solvers)) {
        outcome.status = rh_reference_solve(task->c, settings, task->quantities, &context, result, &outcome.error);
        outcome.too_large = result->too_large;
        outcome.solver = result->grid.solver;
        outcome.times = result->correlation.curve.count;
        outcome.curve_is_trusted = result->correlation.is_trusted;
    }
    if (context.team) RH_TRY(broadcast(solvers, task->quantities, &outcome, result, error));
    if (has_values(&outcome) && (outcome.times || !settings->correlation)) {
        for (rh_exact_value *found = result->values; found < result->values + result->count; found++)
            found->spread = rh_spread_for_verdict(task->c, found->quantity, found->spread);
        *solution = (rh_exact_solution){.result = result};
        return RH_OK;
    }
    RH_TRY(rh_source_status(task->c->source, error));
    const bool is_out_of_reach =
        has_values(&outcome) || (outcome.status == RH_BAD_INPUT && (outcome.too_large || settings->beads));
    if (!is_out_of_reach) return RH_FAIL(error, outcome.status, "%s", outcome.error.message);
    const char *cause = without_path(outcome.error.message, task->c);
    *solution = (rh_exact_solution){.why_not = rh_words(&solvers->pool, "%s", cause)};
    return RH_OK;
}

/* Within the grid, which only the first rank has; or, if that is NULL, as for a tree. NULL if memory runs out. */
static double *least_spreads_of(rh_solvers *solvers, const rh_solver_task *task, const rh_reference_grid *grid)
{
    double *spreads = RH_NEW(&solvers->pool, double, task->quantities.count);
    for (size_t i = 0; spreads && i < task->quantities.count && rh_solvers_is_first_rank(solvers); i++)
        spreads[i] =
            rh_least_spread(task->c, task->quantities.items[i], grid ? grid->lower : NULL, grid ? grid->upper : NULL);
    return spreads;
}

double rh_bearable_error_for(double tolerance)
{
    return bearable_share * tolerance;
}

static rh_status find_bearable_errors(rh_solvers *solvers, const rh_solver_task *task, rh_exact_solution *solution,
                                      rh_error *error)
{
    double *errors = RH_NEW(&solvers->pool, double, task->quantities.count);
    if (!errors) return RH_OUT_OF_MEMORY(error);
    for (size_t i = 0; i < task->quantities.count; i++)
        errors[i] = rh_bearable_error_for(
            rh_tolerance_by(task->tolerance, solution->result->values[i].spread, solution->least_spreads[i]));
    solution->bearable_errors = errors;
    return RH_OK;
}

/* What a tree refuses, the solver may yet do in its own way. */
static rh_status solve_by_quickest_method(rh_solvers *solvers, const rh_solver_task *task,
                                          rh_reference_settings settings, rh_exact_solution *solution, rh_error *error)
{
    if (!task->wants_grid && rh_reference_tree_is_quicker(task->c, task->quantities)) {
        rh_reference_settings on_tree = settings;
        on_tree.solver = RH_SOLVER_TREE;
        rh_error failure = {0};
        const rh_status status = solve(solvers, task, &on_tree, solution, &failure);
        if (status == RH_FAILED) return RH_FAIL(error, status, "%s", failure.message);
        if (status == RH_OK && solution->result) return RH_OK;
    }
    return solve(solvers, task, &settings, solution, error);
}

typedef struct {
    const rh_solver_task *task;
    const double *least_spreads; /* on a tree */
} tree_demands;

static double wanted_error(const tree_demands *demands, size_t index, double solvers_spread)
{
    const rh_solver_task *task = demands->task;
    const double spread = rh_spread_for_verdict(task->c, task->quantities.items[index], solvers_spread);
    const double tolerance = rh_tolerance_by(task->tolerance, spread, demands->least_spreads[index]);
    const double interval = task->intervals ? task->intervals[index] : (double)INFINITY;
    const double wanted = fmin(bearable_share * tolerance, fmax(interval, finest_share * tolerance));
    return fmax(wanted, finest_tree_tolerance * spread);
}

/* The solver finds a free energy from one ln Z, and a ratio from two. */
static double error_wanted_of_tree(const void *data, rh_quantity quantity, double spread)
{
    const tree_demands *demands = data;
    const rh_quantity_list asked = demands->task->quantities;
    const double beta = demands->task->c->beta;
    double wanted = NAN;
    for (size_t i = 0; i < asked.count; i++) {
        const rh_quantity_kind kind = asked.items[i].kind;
        if (kind == quantity.kind && asked.items[i].index == quantity.index)
            wanted = fmin(wanted, wanted_error(demands, i, spread));
        if (kind == RH_FREE_ENERGY && quantity.kind == RH_LOG_Z)
            wanted = fmin(wanted, beta * wanted_error(demands, i, spread / beta));
        if (kind == RH_LOG_Z_RATIO && quantity.kind == RH_LOG_Z) wanted = fmin(wanted, wanted_error(demands, i, 1) / 2);
    }
    return wanted;
}

static rh_status solve_quantum(rh_solvers *solvers, const rh_solver_task *task,
                               const rh_correlation_request *correlation, rh_exact_solution *solution, rh_error *error)
{
    const tree_demands demands = {.task = task, .least_spreads = least_spreads_of(solvers, task, NULL)};
    if (!demands.least_spreads) return RH_OUT_OF_MEMORY(error);
    const double on_tree = task->accuracy > 0 ? task->accuracy : bearable_share * task->tolerance.relative;
    const rh_reference_settings settings = {.tolerance =
                                                task->accuracy > 0 ? task->accuracy : grid_tolerance_for(task->c),
                                            .tree_tolerance = fmax(on_tree, finest_tree_tolerance),
                                            .tree_errors = {.of = error_wanted_of_tree, .data = &demands},
                                            .density = task->wants_density,
                                            .density_is_optional = true,
                                            .density_coordinate = task->coordinate,
                                            .interpolation = task->wants_interpolation,
                                            .correlation = correlation};
    RH_TRY(solve_by_quickest_method(solvers, task, settings, solution, error));
    if (!solution->result) return RH_OK;
    const rh_reference_grid *grid = &solution->result->grid;
    double *spreads = least_spreads_of(solvers, task, grid->solver == RH_SOLVER_TREE ? NULL : grid);
    if (!spreads) return RH_OUT_OF_MEMORY(error);
    solution->least_spreads = spreads;
    RH_TRY(rh_solvers_broadcast(solvers, spreads, task->quantities.count * sizeof *spreads, error));
    return grid->solver == RH_SOLVER_TREE ? find_bearable_errors(solvers, task, solution, error) : RH_OK;
}

rh_status rh_solve_quantum(rh_solvers *solvers, const rh_solver_task *task, rh_exact_solution *solution,
                           rh_error *error)
{
    return solve_quantum(solvers, task, NULL, solution, error);
}

rh_status rh_solve_ring(rh_solvers *solvers, const rh_solver_task *task, size_t beads, rh_link link,
                        rh_exact_solution *solution, rh_error *error)
{
    const rh_reference_settings settings = {.tolerance = grid_tolerance_for(task->c), .beads = beads, .link = link};
    return solve(solvers, task, &settings, solution, error);
}

/* A curve has a call of its own, so that the averages do not depend on whether it is within reach. */
static rh_solver_task task_of_curve(const rh_solver_task *task)
{
    const rh_correlation_request *request = task->correlation;
    return (rh_solver_task){.c = task->c,
                            .quantities = {.items = request->of, .count = rh_is_autocorrelation(request) ? 1 : 2},
                            .label = task->label,
                            .tolerance = task->tolerance,
                            .accuracy = task->accuracy,
                            .wants_grid = task->wants_grid || rh_asks_for_real_time(task)};
}

rh_status rh_solve_curve(rh_solvers *solvers, const rh_solver_task *task, rh_exact_solution *solution, rh_error *error)
{
    const rh_solver_task of_curve = task_of_curve(task);
    return solve_quantum(solvers, &of_curve, task->correlation, solution, error);
}

rh_status rh_solve_curve_of_ring(rh_solvers *solvers, const rh_solver_task *task, size_t beads, rh_link link,
                                 rh_exact_solution *solution, rh_error *error)
{
    const rh_solver_task of_curve = task_of_curve(task);
    const rh_reference_settings settings = {
        .tolerance = grid_tolerance_for(task->c), .beads = beads, .link = link, .correlation = task->correlation};
    return solve(solvers, &of_curve, &settings, solution, error);
}
