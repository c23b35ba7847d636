#include "reference/large/tree_method.h"

#include "reference/large/ladder.h"
#include "reference/large/tree_estimates.h"
#include "reference/modes/model_builder.h"
#include "reference/modes/stability.h"
#include "reference/problem/messages.h"

#include <math.h>

static const double usual_tolerance = 1e-4; /* about a sampler's noise after some seconds */
static const double finest_aim = 1e-8;      /* it is only a start, from which the rungs go on */
static const double nodes_share = 0.1;      /* of the tolerance, for the times between a function's nodes */
static const double least_barrier = 16;     /* in kT, as for a plateau */

const char *rh_ref_needs_grid(const rh_ref_problem *problem)
{
    const rh_reference_settings *settings = &problem->settings;
    if (problem->input->source) return "a potential from a plug-in or a socket";
    if (settings->beads) return "a ring of beads";
    if (settings->density) return "the density along a coordinate or an observable";
    if (settings->correlation && settings->correlation->kind != RH_IMAGINARY)
        return "real times: it has `--kind imaginary`";
    if (settings->points) return "a number of points";
    if (settings->eigenvalues) return "eigenvalues";
    if (settings->solver != RH_SOLVER_AUTO && settings->solver != RH_SOLVER_TREE) return "another solver";
    return NULL;
}

bool rh_ref_has_only_modes(const rh_case *c, rh_quantity_list quantities)
{
    if (c->source) return false;
    for (size_t i = 0; i < quantities.count; i++)
        if (!(quantities.items[i].kind & rh_ref_tree_kinds(c))) return false;
    rh_ref_model model;
    rh_error unused;
    bool too_large = false;
    const bool has_only_modes =
        rh_ref_model_build(c, quantities, &model, &too_large, &unused) == RH_OK && !model.grid_count;
    rh_ref_model_free(&model);
    return has_only_modes;
}

/* A well with a way out has no exact average. The doubt is the weight at the barrier, times its energy squared for C.
 */
static rh_status judge_way_out(rh_ref_tree_task *task, const rh_ref_way_out *way_out, double beta, rh_error *error)
{
    const rh_case *input = task->problem->input;
    const double height = beta * way_out->barrier;
    task->leak = way_out->is_unbounded ? height * height * exp(-height) : 0;
    if (!way_out->is_unbounded) return RH_OK;
    const char *name = input->coordinates[way_out->axis].name;
    if (height < least_barrier)
        return RH_FAIL(
            error, RH_BAD_INPUT,
            "%s: the potential has no lower bound, mostly along %s, and the way out may lie only %.3g kT above "
            "the well; a well's own averages need %g kT",
            input->path, name, height, least_barrier);
    if (task->nodes) return RH_OK; /* the averages have said so */
    rh_context_warn(
        task->problem->context,
        "%s: the potential has no lower bound, mostly along %s; these are the averages of the well, whose way "
        "out lies at least %.3g kT above it",
        input->path, name, height);
    return RH_OK;
}

static rh_ref_goal goal_of(const rh_ref_problem *problem)
{
    const double tolerance = problem->settings.tolerance > 0 ? problem->settings.tolerance : usual_tolerance;
    return (rh_ref_goal){.tolerance = tolerance, .aim = fmax(fmin(tolerance, RH_REF_LOOSEST_AIM), finest_aim)};
}

/* The task has its problem, its temperature and any nodes. */
static rh_status answer_one(rh_ref_tree_task task, rh_ref_model *model, rh_reference_result *result,
                            double complex *curve, rh_error *error)
{
    const rh_ref_problem *problem = task.problem;
    const double beta = problem->temperatures.betas[task.temperature];
    rh_ref_tree_grids grids;
    task.model = model;
    task.grids = &grids;
    task.goal = goal_of(problem);
    rh_ref_way_out way_out;
    RH_TRY(rh_ref_check_stability(model, beta, task.goal.aim, &way_out, error));
    RH_TRY(judge_way_out(&task, &way_out, beta, error));
    const rh_status status = rh_ref_find_tree_grids(problem, model, beta, task.goal.aim, &grids, error);
    const bool has_all_axes = model->grid_count == problem->input->dimension;
    rh_pool_free(&result->pool);
    *result = (rh_reference_result){.wells = grids.alone.wells,
                                    .well_count = has_all_axes ? grids.alone.well_count : 0,
                                    .too_large = result->too_large,
                                    .beta = beta,
                                    .tolerance = task.goal.tolerance,
                                    .grid.solver = RH_SOLVER_TREE,
                                    .pool = grids.alone.pool};
    return status == RH_OK ? rh_ref_climb_ladder(&task, result, curve, error) : status;
}

rh_status rh_ref_answer_on_tree(const rh_ref_problem *problem, rh_reference_result *results, rh_error *error)
{
    const rh_case *input = problem->input;
    const char *need = rh_ref_needs_grid(problem);
    if (need)
        return RH_FAIL(error, RH_BAD_INPUT, "%s: %s gives only quantum averages of formulas, so it cannot take %s",
                       input->path, input->bath_count > 0 ? "with a [bath] the exact solver" : "the solver 'tree'",
                       need);
    rh_ref_model model;
    rh_status status = rh_ref_model_build(input, problem->quantities, &model, problem->too_large, error);
    for (size_t i = 0; i < problem->temperatures.count && status == RH_OK; i++)
        status = answer_one((rh_ref_tree_task){.problem = problem, .temperature = i}, &model, &results[i], NULL, error);
    rh_ref_model_free(&model);
    if (status != RH_OK || !problem->settings.correlation) return status;
    return rh_ref_correlate_on_tree(problem, results, error);
}

/* `whole` is the function as one number: see rh_ref_curve_estimate. */
static rh_status deliver_curve(const rh_ref_tree_task *task, const double complex *curve,
                               const rh_reference_result *whole, rh_reference_result *result, rh_error *error)
{
    const rh_ref_time_nodes *nodes = task->nodes;
    const size_t count = nodes->asked.count;
    double *at = RH_NEW(&result->pool, double, count), *real = RH_NEW(&result->pool, double, count);
    double *imaginary = RH_NEW(&result->pool, double, count), *errors = RH_NEW(&result->pool, double, count);
    if (result->pool.failed) return RH_OUT_OF_MEMORY(error);
    for (size_t i = 0; i < count; i++) {
        const double complex value = rh_ref_from_nodes(nodes, curve, i);
        at[i] = nodes->asked.items[i];
        real[i] = creal(value);
        imaginary[i] = cimag(value) + 0; /* and not -0 */
        errors[i] = whole->values->error;
    }
    result->correlation =
        (rh_correlation){.request = task->problem->settings.correlation,
                         .beta = nodes->beta,
                         .curve = {.count = count, .at = at, .value = real, .imag = imaginary, .error = errors},
                         .is_trusted = whole->values->converged};
    result->curve_tolerance = whole->tolerance;
    return RH_OK;
}

static rh_status correlate_one(rh_ref_tree_task task, rh_ref_model *model, rh_reference_result *result, rh_pool *pool,
                               rh_error *error)
{
    const double beta = task.problem->temperatures.betas[task.temperature];
    const bool is_cross = model->correlated_count > 1;
    const double miss = nodes_share * goal_of(task.problem).tolerance * (is_cross ? RH_REF_LEAST_CURVE_SIZE : 1);
    rh_times asked;
    RH_TRY(rh_correlation_times(task.problem->settings.correlation, beta, 0, pool, &asked, error));
    rh_ref_time_nodes nodes;
    const bool is_complex = is_cross && model->matrices.size > model->matrices.levels;
    if (!rh_ref_choose_time_nodes(asked, beta, is_complex, miss, &nodes, pool)) return RH_OUT_OF_MEMORY(error);
    double complex *curve = RH_NEW(pool, double complex, nodes.count);
    if (!curve) return RH_OUT_OF_MEMORY(error);
    task.nodes = &nodes;
    rh_reference_result whole = {0};
    rh_status status = answer_one(task, model, &whole, curve, error);
    if (status == RH_OK) status = deliver_curve(&task, curve, &whole, result, error);
    rh_pool_free(&whole.pool);
    return status;
}

/* The function has a model and a ladder of its own, as it needs other rungs than the averages do. */
rh_status rh_ref_correlate_on_tree(const rh_ref_problem *problem, rh_reference_result *results, rh_error *error)
{
    /* Any kind will do that is no index into the model. */
    static const rh_quantity function = {.kind = RH_LOG_Z, .name = "the correlation function"};
    const rh_correlation_request *request = problem->settings.correlation;
    const rh_quantity_list operators = {.items = request->of, .count = rh_is_autocorrelation(request) ? 1 : 2};
    rh_ref_problem own = *problem;
    own.quantities = (rh_quantity_list){.items = &function, .count = 1};
    own.settings = (rh_reference_settings){.tolerance = problem->settings.tolerance, .correlation = request};
    rh_ref_model model;
    rh_status status = rh_ref_model_build(problem->input, operators, &model, problem->too_large, error);
    if (status == RH_OK && !rh_ref_model_correlate(&model, operators)) status = RH_OUT_OF_MEMORY(error);
    for (size_t i = 0; i < problem->temperatures.count && status == RH_OK; i++) {
        rh_pool pool = {0};
        status =
            correlate_one((rh_ref_tree_task){.problem = &own, .temperature = i}, &model, &results[i], &pool, error);
        rh_pool_free(&pool);
    }
    rh_ref_model_free(&model);
    return status == RH_BAD_INPUT ? rh_ref_blame_correlation(error) : status;
}
