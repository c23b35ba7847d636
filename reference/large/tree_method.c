#include "reference/large/tree_method.h"

#include "reference/large/ladder.h"
#include "reference/large/tree_estimates.h"
#include "reference/modes/model_builder.h"
#include "reference/modes/stability.h"

#include <math.h>

static const double usual_tolerance = 1e-4; /* about a sampler's noise after some seconds */
static const double finest_aim = 1e-8;      /* it is only a start, from which the rungs go on */
static const double least_barrier = 16;     /* in kT, as for a plateau */

const char *rh_ref_needs_grid(const rh_ref_problem *problem)
{
    const rh_reference_settings *settings = &problem->settings;
    if (problem->input->source) return "a potential from a plug-in or a socket";
    if (settings->beads) return "a ring of beads";
    if (settings->density) return "the density along a coordinate";
    if (settings->correlation) return "a correlation function";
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
static rh_status judge_way_out(const rh_ref_problem *problem, const rh_ref_way_out *way_out, double beta, double *leak,
                               rh_error *error)
{
    const rh_case *input = problem->input;
    const double height = beta * way_out->barrier;
    *leak = way_out->is_unbounded ? height * height * exp(-height) : 0;
    if (!way_out->is_unbounded) return RH_OK;
    const char *name = input->coordinates[way_out->axis].name;
    if (height < least_barrier)
        return RH_FAIL(
            error, RH_BAD_INPUT,
            "%s: the potential has no lower bound, mostly along %s, and the way out may lie only %.3g kT above "
            "the well; a well's own averages need %g kT",
            input->path, name, height, least_barrier);
    rh_context_warn(
        problem->context,
        "%s: the potential has no lower bound, mostly along %s; these are the averages of the well, whose way "
        "out lies at least %.3g kT above it",
        input->path, name, height);
    return RH_OK;
}

static rh_status answer_one(const rh_ref_problem *problem, rh_ref_model *model, size_t temperature,
                            rh_reference_result *result, rh_error *error)
{
    const double beta = problem->temperatures.betas[temperature];
    const double tolerance = problem->settings.tolerance > 0 ? problem->settings.tolerance : usual_tolerance;
    rh_ref_tree_grids grids;
    rh_ref_tree_task task = {
        .problem = problem,
        .model = model,
        .grids = &grids,
        .goal = {.tolerance = tolerance, .aim = fmax(fmin(tolerance, RH_REF_LOOSEST_AIM), finest_aim)},
        .temperature = temperature};
    rh_ref_way_out way_out;
    RH_TRY(rh_ref_check_stability(model, beta, task.goal.aim, &way_out, error));
    RH_TRY(judge_way_out(problem, &way_out, beta, &task.leak, error));
    const rh_status status = rh_ref_find_tree_grids(problem, model, beta, task.goal.aim, &grids, error);
    const bool has_all_axes = model->grid_count == problem->input->dimension;
    rh_pool_free(&result->pool);
    *result = (rh_reference_result){.wells = grids.alone.wells,
                                    .well_count = has_all_axes ? grids.alone.well_count : 0,
                                    .too_large = result->too_large,
                                    .beta = beta,
                                    .tolerance = tolerance,
                                    .grid.solver = RH_SOLVER_TREE,
                                    .pool = grids.alone.pool};
    return status == RH_OK ? rh_ref_climb_ladder(&task, result, error) : status;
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
        status = answer_one(problem, &model, i, &results[i], error);
    rh_ref_model_free(&model);
    return status;
}
