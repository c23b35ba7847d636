#include "reference/correlation/grid_curve.h"

#include "reference/convergence/diagonalised.h"
#include "reference/correlation/grid_transitions.h"
#include "reference/correlation/packets.h"
#include "reference/correlation/ring_curve.h"
#include "reference/eigen/eigensolver.h"
#include "reference/problem/messages.h"
#include "reference/tails/narrow.h"

#include <math.h>
#include <string.h>

static const double unpopulated_share = 1e-4; /* of exp(-efolds): A may be far larger in high states than in low ones */
static const double missed_allowance = 3;     /* over exp(-efolds): for the weight that goes to unknown states */
static const double pressing_margin = 3; /* e-folds: with more weight than aimed at, a point needs its neighbours */

/* The large things, which do not outlast the solve. */
typedef struct {
    const rh_ref_curve_task *task;
    const rh_ref_curve_spec *spec;
    rh_ref_grid_spec of_states; /* the grid's, but with their e-folds */
    rh_ref_diagonalised made;
    rh_ref_ensemble ensemble;
    rh_ref_grid_states states;
    rh_ref_transition_plan plan; /* zeroed for a ring */
    rh_ref_occupancy occupancy;
    rh_pool pool;
} stages;

/* A ring's states count for as little as half of the way round, and those of the truncated link from both ends. */
static size_t count_populated(const stages *work, const double *probabilities)
{
    const double negligible = unpopulated_share * exp(-work->spec->state_efolds);
    const size_t count = rh_ref_state_count(&work->made.spectrum), beads = work->task->problem->settings.beads;
    if (beads == 1 || beads == 2) return count;
    const size_t least_power = (beads - 1) / 2;
    const double shortest_way = beads ? (double)least_power / (double)beads : 1;
    return rh_ref_populated_count(probabilities, count, pow(negligible, 1 / shortest_way));
}

static rh_status gather_states(stages *work, rh_error *error)
{
    const rh_ref_problem *problem = work->task->problem;
    const rh_ref_diagonalised *made = &work->made;
    rh_ref_grid_states *states = &work->states;
    double *probabilities = RH_NEW(&work->pool, double, rh_ref_state_count(&made->spectrum));
    *states = (rh_ref_grid_states){.task = work->task,
                                   .op = &made->op,
                                   .spectrum = &made->spectrum,
                                   .probabilities = probabilities,
                                   .operators = {rh_ref_pointwise_new(problem, &made->grid, &work->pool),
                                                 rh_ref_pointwise_new(problem, &made->grid, &work->pool)},
                                   .work = rh_ref_workspaces_new(&made->op, (size_t)problem->threads, &work->pool)};
    if (work->pool.failed) return RH_OUT_OF_MEMORY(error);
    RH_TRY(rh_ref_ensemble_make(&made->op, &made->spectrum, problem->beta, &work->ensemble, &work->pool, error));
    rh_ref_spectrum_weights(&made->op, &made->spectrum, problem->beta, probabilities);
    states->populated = count_populated(work, probabilities);
    RH_TRY(rh_ref_fluctuations_make(work->task, &work->ensemble, states->of, &work->pool, error));
    for (size_t side = 0; side < 2; side++)
        for (size_t point = 0; point < made->grid.point_count; point++)
            rh_ref_pointwise_store(problem, states->of[side].matrices + point * problem->levels * problem->levels,
                                   &states->operators[side], point);
    if (rh_ref_is_ring(problem)) return RH_OK;
    const double allowed = missed_allowance * exp(-work->spec->state_efolds) * states->of[0].size * states->of[1].size;
    return rh_ref_plan_transitions(states, allowed, &work->plan, &work->pool) ? RH_OK : RH_OUT_OF_MEMORY(error);
}

/* For long times it is cheaper to find all states than to propagate some. */
static rh_status find_states(stages *work, rh_error *error)
{
    const rh_ref_problem *problem = work->task->problem;
    const rh_ref_cost limit = work->spec->limit;
    RH_TRY(rh_ref_diagonalise(problem, &work->of_states, limit, &work->made, error));
    RH_TRY(gather_states(work, error));
    const rh_ref_cost dense = rh_ref_dense_cost(&work->made.op);
    if (work->of_states.solver == RH_SOLVER_SUBSPACE || work->plan.cost.flops <= dense.flops ||
        rh_ref_cost_exceeds(dense, limit))
        return RH_OK;
    rh_pool_free(&work->pool);
    rh_ref_diagonalised_free(&work->made);
    work->of_states.solver = RH_SOLVER_DENSE;
    RH_TRY(rh_ref_diagonalise(problem, &work->of_states, limit, &work->made, error));
    return gather_states(work, error);
}

static rh_ref_cost cost_of_values(const stages *work)
{
    return rh_ref_is_ring(work->task->problem) ? rh_ref_ring_curve_cost(&work->states) : work->plan.cost;
}

static rh_status find_values(const stages *work, rh_ref_curve *curve, rh_error *error)
{
    const rh_ref_grid_states *states = &work->states;
    const rh_ref_cost cost = cost_of_values(work);
    if (rh_ref_cost_exceeds(cost, work->spec->limit)) return rh_ref_refuse_cost(work->task->problem, cost, error);
    if (rh_ref_is_ring(work->task->problem)) return rh_ref_ring_curve(states, curve->values, error);
    RH_TRY(rh_ref_add_transitions(states, &work->plan, &curve->transitions, error));
    if (!rh_ref_transitions_add(&curve->transitions, 0, states->of[0].mean * states->of[1].mean))
        return RH_OUT_OF_MEMORY(error);
    return rh_ref_curve_finish(work->task, curve, error);
}

/* Points are dropped as for thermal states. Where the packets press against those, the next grid must resolve the
 * energy of that place, and that to which they were lifted. Gives the weight that presses. */
static double make_room(const stages *work, const double *thermal, rh_ref_tails *tails)
{
    const rh_ref_grid *grid = &work->made.grid;
    const double least = exp(pressing_margin - work->spec->grid.efolds);
    double pressing = 0, highest = tails->resolved_energy;
    for (size_t point = 0; point < grid->point_count && work->task->horizon > 0; point++) {
        const double weight = work->occupancy.thermal[point] - thermal[point];
        if (!rh_ref_is_beside_dropped(grid, grid->cell_of[point])) continue;
        pressing += weight;
        if (weight > least) highest = fmax(highest, grid->mesh.surface[grid->cell_of[point]]);
    }
    if (pressing > least)
        tails->resolved_energy = fmax(highest, tails->ground_energy + work->task->problem->excitation);
    return pressing;
}

static rh_status measure_tails(stages *work, rh_ref_tails *tails, rh_pool *pool, rh_error *error)
{
    const rh_ref_diagonalised *made = &work->made;
    const rh_ref_grid_spec *spec = &work->spec->grid;
    const size_t count = made->grid.point_count;
    const double ground = made->grid.energy_origin + rh_ref_operator_energy(&made->op, made->spectrum.values[0]);
    double *thermal = RH_NEW(&work->pool, double, count);
    if (!thermal || !rh_ref_occupancy_make(&made->op, &made->spectrum, 0, &work->occupancy, &work->pool))
        return RH_OUT_OF_MEMORY(error);
    memcpy(thermal, work->occupancy.thermal, count * sizeof *thermal);
    RH_TRY(rh_ref_follow_packets(&work->states, work->plan.propagated.count == 0, &work->occupancy, error));
    *tails = (rh_ref_tails){.ground_energy = ground, .resolved_energy = fmax(ground, spec->resolved_energy)};
    if (!rh_ref_tails_of(&made->op, &work->occupancy, spec, tails, pool)) return RH_OUT_OF_MEMORY(error);
    const double pressing = make_room(work, thermal, tails);
    tails->at_ends += pressing;
    tails->at_all_limits += pressing;
    return RH_OK;
}

/* A jump may lie anywhere in its cell, which moves half of the cell's weight at the most. */
static bool add_abrupt(const stages *work, const rh_ref_tails *tails, rh_ref_grid_curve *found)
{
    const rh_ref_curve_task *task = work->task;
    const double beta = task->problem->beta, scale = found->curve.scale;
    rh_ref_drift *unseen = &found->curve.unseen;
    rh_ref_narrow_search search = {.problem = task->problem,
                                   .grid = &work->made.grid,
                                   .observable = RH_REF_THE_POTENTIAL,
                                   .weights = work->occupancy.thermal,
                                   .efolds = work->spec->grid.efolds};
    double jumps, kinks, narrow = RH_REF_NARROW_SAFETY * tails->between_points;
    if (!rh_ref_measure_jumps(&search, found->energy, &jumps) || !rh_ref_measure_kinks(&search, &kinks)) return false;
    const double shift = narrow < 1 ? jumps / 2 + narrow / beta : HUGE_VAL;
    unseen->at_start += scale * shift * beta;
    unseen->rate += scale * shift;
    found->kinks = scale * kinks * (beta + task->horizon);
    for (size_t side = 0; side < 2; side++) {
        const rh_ref_fluctuation *other = &work->states.of[1 - side];
        const double partner = fabs(other->mean) + other->greatest;
        if (task->request->of[side].kind != RH_OBSERVABLE) continue;
        search.observable = task->request->of[side].index;
        search.scale = work->states.of[side].size;
        if (!rh_ref_measure_jumps(&search, HUGE_VAL, &jumps) || !rh_ref_measure_kinks(&search, &kinks) ||
            !rh_ref_measure_narrow(&search, &narrow))
            return false;
        /* The square of a narrow feature may be anything. */
        unseen->at_start += narrow > task->goal.tolerance * search.scale ? HUGE_VAL : partner * (jumps / 2 + narrow);
        found->kinks += partner * kinks;
    }
    return true;
}

static void add_losses(const stages *work, const rh_ref_tails *tails, rh_ref_curve *curve)
{
    const rh_ref_diagonalised *made = &work->made;
    const double left_out = tails->at_all_limits + made->spectrum.residual + exp(-work->spec->state_efolds);
    const double remote = rh_ref_is_ring(work->task->problem) ? 0 : 2 * rh_ref_remote_weight(&work->states);
    curve->unseen.at_start += RH_REF_LEFT_OUT_SAFETY * left_out * curve->scale + work->plan.missed;
    curve->lasting.at_start += (2 * work->ensemble.weight_rounding + remote) * curve->scale;
    curve->lasting.rate += 2 * work->ensemble.energy_rounding * curve->scale;
}

static rh_status solve(stages *work, rh_ref_solution *solution, rh_ref_grid_curve *found, rh_pool *pool,
                       rh_error *error)
{
    if (pool->failed) return RH_OUT_OF_MEMORY(error);
    RH_TRY(find_states(work, error));
    const rh_ref_diagonalised *made = &work->made;
    *solution = (rh_ref_solution){.spec = work->spec->grid,
                                  .residual = made->spectrum.residual,
                                  .flops = made->spectrum.flops + cost_of_values(work).flops,
                                  .grid = rh_ref_describe_grid(made, &work->spec->grid)};
    found->energy = rh_ref_mesh_top_kinetic(&made->grid.mesh);
    rh_ref_fluctuations_weigh(work->states.of, made->op.size, &found->curve);
    RH_TRY(find_values(work, &found->curve, error));
    RH_TRY(measure_tails(work, &solution->tails, pool, error));
    add_losses(work, &solution->tails, &found->curve);
    return add_abrupt(work, &solution->tails, found) ? RH_OK : RH_OUT_OF_MEMORY(error);
}

rh_status rh_ref_curve_on_grid(const rh_ref_curve_task *task, const rh_ref_curve_spec *spec, rh_ref_solution *solution,
                               rh_ref_grid_curve *found, rh_pool *pool, rh_error *error)
{
    stages work = {.task = task, .spec = spec, .of_states = spec->grid};
    work.of_states.efolds = (rh_ref_is_ring(task->problem) ? 2 : 1) * spec->state_efolds;
    *found = (rh_ref_grid_curve){.curve = rh_ref_curve_new(task, pool), .state_efolds = spec->state_efolds};
    const rh_status status = solve(&work, solution, found, pool, error);
    rh_pool_free(&work.pool);
    rh_ref_diagonalised_free(&work.made);
    return status;
}
