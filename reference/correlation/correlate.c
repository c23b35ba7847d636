#include "reference/correlation/correlate.h"

#include "reference/convergence/box_effect.h"
#include "reference/correlation/broadening.h"
#include "reference/correlation/curve_errors.h"
#include "reference/correlation/element_method.h"
#include "reference/correlation/grid_method.h"
#include "reference/problem/messages.h"
#include "reference/survey/search.h"

#include <math.h>

static const double aim_on_one_axis = 1e-9; /* it is cheap there; on more axes refinement stops at the tolerance */

rh_status rh_ref_check_correlation(const rh_ref_problem *problem, rh_error *error)
{
    const rh_correlation_request *request = problem->settings.correlation;
    if (!request) return RH_OK;
    if (request->kind != RH_IMAGINARY && rh_ref_is_ring(problem))
        return RH_FAIL(error, RH_BAD_INPUT,
                       "a ring of beads has exact values only in imaginary time: use --kind imaginary, or leave out "
                       "--beads for the quantum function");
    if (request->kind != RH_IMAGINARY && problem->input->bath_count > 0)
        return RH_FAIL(
            error, RH_BAD_INPUT,
            "%s: the exact solver gives no real times with a [bath], as the modes that stand for one hold "
            "only in imaginary time: use --kind imaginary, or write a few discrete modes as [coordinate] sections",
            problem->input->path);
    rh_pool pool = {0};
    rh_times times;
    rh_status status = RH_OK;
    for (size_t i = 0; i < problem->temperatures.count && status == RH_OK; i++) {
        status = rh_correlation_times(request, problem->temperatures.betas[i], problem->settings.beads, &pool, &times,
                                      error);
        rh_pool_free(&pool);
    }
    return status;
}

/* Takes in what A and B need of the grid: complex vectors, and the levels that they lead to from the lowest well. */
static void admit_operators(rh_ref_problem *problem, const rh_ref_survey *survey)
{
    const rh_correlation_request *request = problem->settings.correlation;
    const bool has_well = survey->count > 0 && rh_ref_electronic_load(problem->electronic, survey->wells[0].point);
    for (const rh_quantity *quantity = request->of; quantity < request->of + 2; quantity++) {
        if (quantity->kind != RH_OBSERVABLE) continue;
        const rh_matrix *matrix = &problem->input->observables[quantity->index];
        if (matrix->is_complex) problem->parts = 2;
        for (const rh_element *element = matrix->elements; element < matrix->elements + matrix->count; element++) {
            const double complex *potential = problem->electronic->potential;
            const size_t stride = problem->levels + 1;
            const double gap = cabs(potential[element->row * stride] - potential[element->column * stride]);
            if (has_well) problem->excitation = fmax(problem->excitation, gap);
        }
    }
}

static double shortfall_of(const rh_ref_curve_task *task, const rh_ref_curve_outcome *outcome)
{
    const double error = rh_ref_decisive_error(task, outcome->errors);
    return error == 0 ? 0 : error / (task->goal.tolerance * rh_ref_curve_size(task, &outcome->curve));
}

typedef struct {
    rh_ref_curve_method *method;
    bool is_trial;
    bool is_last_resort; /* it runs only if a step before it has failed, or favours grids */
} step;

/* One coordinate has elements in reserve, for kinks and walls. */
static const step *plan_for(const rh_ref_problem *problem)
{
    static const step grids[] = {{.method = rh_ref_correlate_on_grids}, {0}};
    static const step elements[] = {{.method = rh_ref_correlate_on_elements}, {0}};
    static const step both[] = {{.method = rh_ref_correlate_on_grids, .is_trial = true},
                                {.method = rh_ref_correlate_on_elements},
                                {.method = rh_ref_correlate_on_grids, .is_last_resort = true},
                                {0}};
    if (problem->dimension > 1 || rh_ref_is_ring(problem) || problem->settings.points) return grids;
    if (problem->settings.solver == RH_SOLVER_ELEMENTS) return elements;
    return problem->settings.solver == RH_SOLVER_AUTO ? both : grids;
}

/* Keeps the best outcome. A refusal stands unless it is for cost, or comes from a trial. */
static rh_status follow_plan(const rh_ref_curve_task *task, rh_ref_curve_outcome *best, rh_pool *pool, rh_error *error)
{
    bool *too_large = task->problem->too_large, has_outcome = false, favours_grids = false;
    for (const step *next = plan_for(task->problem); next->method && (favours_grids || !next->is_last_resort); next++) {
        rh_ref_curve_outcome outcome;
        *too_large = false;
        rh_ref_curve_task modest = *task;
        if (next->is_last_resort) modest.goal.aim = fmin(task->goal.tolerance, RH_REF_LOOSEST_AIM);
        const rh_status status = next->method(&modest, next->is_trial, &outcome, pool, error);
        const bool is_best =
            status == RH_OK && (!has_outcome || shortfall_of(task, &outcome) < shortfall_of(task, best));
        rh_ref_transitions_free(is_best ? &best->curve.transitions : &outcome.curve.transitions);
        if (is_best) *best = outcome;
        has_outcome |= is_best;
        favours_grids |= status != RH_OK || outcome.favours_grids;
        if (status == RH_FAILED || (status != RH_OK && !next->is_trial && !*too_large)) return status;
        if (has_outcome && shortfall_of(task, best) <= 1) break;
    }
    if (!has_outcome) return rh_ref_blame_correlation(error);
    *too_large = false;
    return RH_OK;
}

static rh_status deliver(const rh_ref_curve_task *task, const rh_ref_curve_outcome *outcome,
                         rh_reference_result *result, rh_error *error)
{
    const size_t count = task->asked.count;
    double *at = RH_NEW(&result->pool, double, count), *real = RH_NEW(&result->pool, double, count);
    double *imaginary = RH_NEW(&result->pool, double, count), *errors = RH_NEW(&result->pool, double, count);
    if (result->pool.failed) return RH_OUT_OF_MEMORY(error);
    for (size_t i = 0; i < count; i++) {
        at[i] = task->asked.items[i];
        real[i] = creal(outcome->curve.values[RH_REF_PROBES + i]);
        imaginary[i] = cimag(outcome->curve.values[RH_REF_PROBES + i]);
        errors[i] = outcome->errors[rh_ref_probe_after(task, at[i])];
    }
    rh_correlation found = {.request = task->request,
                            .beta = task->problem->beta,
                            .curve = {.count = count, .at = at, .value = real, .imag = imaginary, .error = errors},
                            .width = task->width,
                            .is_trusted = shortfall_of(task, outcome) <= 1};
    if (task->width > 0) RH_TRY(rh_ref_broaden(task, outcome, &found.spectrum, &result->pool, error));
    result->correlation = found;
    result->curve_tolerance = task->goal.tolerance;
    if (!found.is_trusted && outcome->box_effect > task->goal.tolerance * rh_ref_curve_size(task, &outcome->curve))
        rh_ref_warn_of_heaviest_end(task->problem, &outcome->at_box, "the correlation function", outcome->box_effect);
    return RH_OK;
}

static rh_status correlate_at(rh_ref_problem *problem, rh_ref_curve_outcome *outcome, rh_reference_result *result,
                              rh_pool *pool, rh_error *error)
{
    rh_ref_curve_task task = {.problem = problem, .request = problem->settings.correlation};
    task.goal = rh_ref_goal_of(problem);
    task.goal.aim = fmin(task.goal.tolerance, problem->dimension == 1 ? aim_on_one_axis : RH_REF_LOOSEST_AIM);
    RH_TRY(rh_ref_task_set_times(&task, pool, error));
    RH_TRY(rh_ref_search_wells(problem, &task.survey, pool, error));
    admit_operators(problem, &task.survey);
    RH_TRY(follow_plan(&task, outcome, pool, error));
    return deliver(&task, outcome, result, error);
}

rh_status rh_ref_correlate(const rh_ref_problem *problem, rh_reference_result *results, rh_error *error)
{
    for (size_t i = 0; i < problem->temperatures.count; i++) {
        rh_ref_problem at_one = *problem;
        at_one.temperatures = (rh_temperatures){.betas = problem->temperatures.betas + i, .count = 1};
        at_one.beta = problem->temperatures.betas[i];
        at_one.quantities.count = 0;
        at_one.needs = 0;
        at_one.settings.eigenvalues = RH_REFERENCE_LEAST_EIGENVALUES;
        rh_pool pool = {0};
        rh_ref_curve_outcome outcome = {0};
        const rh_status status = correlate_at(&at_one, &outcome, &results[i], &pool, error);
        rh_ref_transitions_free(&outcome.curve.transitions);
        rh_pool_free(&pool);
        if (status != RH_OK) return status;
    }
    return RH_OK;
}
