/* The exact solver's entry: checks the request, hands it to a method, and gives the verdict. */
#include "reference/reference.h"

#include "common/potential/source_record.h"
#include "reference/convergence/answer.h"
#include "reference/correlation/correlate.h"
#include "reference/diatomic/diatomic.h"
#include "reference/large/tree_estimates.h"
#include "reference/large/tree_method.h"
#include "reference/observables/estimator_table.h"
#include "reference/problem/messages.h"
#include "reference/ratio.h"

#include <math.h>
#include <omp.h>

static const double least_useful_points = 12;   /* along each axis; for the size of a grid that is never laid out */
static const size_t most_axes_for_function = 3; /* of a grid, where a tree could take its place */

unsigned rh_reference_offered_kinds(void)
{
    return rh_ref_estimated_kinds() | RH_REF_FROM_LOG_Z;
}

/* A case that a grid may hold goes to a tree only if the grid turns out too large. */
static bool is_for_tree(const rh_case *c, const rh_reference_settings *settings)
{
    if (rh_ref_is_molecule(c)) return false;
    return c->bath_count > 0 || c->dimension > RH_REF_AXES || settings->solver == RH_SOLVER_TREE;
}

unsigned rh_reference_kinds_for(const rh_case *c, const rh_reference_settings *settings)
{
    return is_for_tree(c, settings) ? rh_ref_tree_kinds(c) | RH_REF_FROM_LOG_Z : rh_reference_offered_kinds();
}

bool rh_reference_tree_is_quicker(const rh_case *c, rh_quantity_list quantities)
{
    return !rh_ref_is_molecule(c) && c->dimension > RH_REF_MOST_GRIDS_IN_TREE && rh_ref_has_only_modes(c, quantities);
}

rh_status rh_reference_select(const rh_case *c, const char *observe, const rh_quantity_flags *flags,
                              rh_reference_settings *settings, rh_pool *pool, rh_quantity_list *quantities,
                              rh_error *error)
{
    /* Near a conical intersection they converge slowly, which should not hold up one who did not ask for them. */
    settings->incidental = observe ? 0 : RH_ADIABATIC_POPULATION;
    const unsigned offered = rh_reference_kinds_for(c, settings);
    const rh_quantity_kinds kinds = {
        .offered = offered, .usual = offered & RH_USUAL_QUANTITIES, .flagged = rh_flagged_kinds(flags)};
    return rh_quantities_select(c, observe, kinds, pool, quantities, error);
}

/* Whether the matrix is one real formula times the unit matrix. */
static bool is_function_of_position(const rh_matrix *matrix, size_t levels)
{
    const rh_element *first = NULL;
    size_t on_diagonal = 0;
    for (const rh_element *element = matrix->elements; element < matrix->elements + matrix->count; element++) {
        if (element->value.re == RH_ZERO && element->value.im == RH_ZERO) continue;
        if (!first) first = element;
        if (element->row != element->column || element->value.re != first->value.re) return false;
        on_diagonal++;
    }
    return on_diagonal == levels || on_diagonal == 0;
}

static rh_status check_density(const rh_case *input, const rh_reference_settings *settings, rh_error *error)
{
    const rh_quantity *along = settings->density_observable;
    if (settings->density_coordinate > 0 && settings->density_coordinate >= input->dimension)
        return RH_FAIL(error, RH_BAD_INPUT, "%s has no coordinate number %zu", input->path,
                       settings->density_coordinate);
    if (!along ||
        (along->kind == RH_OBSERVABLE && is_function_of_position(&input->observables[along->index], input->levels)))
        return RH_OK;
    return RH_FAIL(
        error, RH_BAD_INPUT,
        "%s: there is no density along %s, which is not the same function of position on all levels. Such an "
        "[observable] has the one key A",
        input->path, along->name);
}

static rh_status check_request(const rh_ref_problem *problem, rh_error *error)
{
    const rh_reference_settings *settings = &problem->settings;
    const rh_case *input = problem->input;
    if (settings->beads > RH_MAX_BEADS) return RH_FAIL(error, RH_BAD_INPUT, "beads must be from 1 to %d", RH_MAX_BEADS);
    if (settings->points > 0 && settings->points < RH_REFERENCE_LEAST_POINTS)
        return RH_FAIL(error, RH_BAD_INPUT, "points must be at least %d", RH_REFERENCE_LEAST_POINTS);
    if (settings->solver == RH_SOLVER_ELEMENTS && (input->dimension > 1 || settings->points > 0))
        return RH_FAIL(error, RH_BAD_INPUT, "the solver 'elements' is for one coordinate, and chooses its own points");
    RH_TRY(check_density(input, settings, error));
    for (size_t i = 0; i < problem->temperatures.count; i++)
        if (!(problem->temperatures.betas[i] > 0) || isinf(problem->temperatures.betas[i]))
            return RH_FAIL(error, RH_BAD_INPUT, "a temperature must be positive and finite");
    for (size_t i = 0; i < problem->quantities.count; i++)
        if (!(problem->quantities.items[i].kind & rh_reference_offered_kinds()))
            return RH_FAIL(error, RH_BAD_INPUT, "the exact solver cannot give '%s'", problem->quantities.items[i].name);
    return rh_ref_check_correlation(problem, error);
}

static rh_ref_problem as_for_tree(rh_ref_problem problem)
{
    if (problem.settings.tree_tolerance > 0) problem.settings.tolerance = problem.settings.tree_tolerance;
    if (problem.settings.density_is_optional) problem.settings.density = false;
    return problem;
}

/* Number states give the averages of several modes, but no function, and a grid for that would take minutes. */
static rh_status correlate(const rh_ref_problem *problem, rh_reference_result *results, rh_error *error)
{
    rh_ref_problem for_tree = as_for_tree(*problem);
    for_tree.settings.eigenvalues = 0;
    for_tree.settings.density = false;
    const rh_quantity_list operators = {.items = problem->settings.correlation->of, .count = 2};
    if (problem->dimension > most_axes_for_function && !rh_ref_needs_grid(&for_tree) &&
        rh_ref_has_only_modes(problem->input, operators)) {
        const rh_status status = rh_ref_correlate_on_tree(&for_tree, results, error);
        if (status != RH_BAD_INPUT) return status;
        *problem->too_large = false;
    }
    return rh_ref_correlate(problem, results, error);
}

static rh_status answer_on_grid(rh_ref_problem problem, rh_reference_result *results, size_t first, rh_error *error)
{
    const rh_case *input = problem.input;
    if (input->dimension > RH_REF_AXES) {
        const double log10_points = (double)input->dimension * log10(least_useful_points);
        const double log10_bytes = log10_points + log10(RH_REF_LEAST_BYTES_PER_FUNCTION * (double)input->levels);
        return rh_ref_refuse_size(&problem, log10_bytes, error);
    }
    rh_pool pool = {0};
    rh_status status = rh_ref_problem_open(&problem, &pool) ? rh_ref_answer(&problem, results, first, error)
                                                            : (rh_status)RH_OUT_OF_MEMORY(error);
    if (status == RH_OK && problem.settings.correlation) status = correlate(&problem, results + first, error);
    rh_ref_problem_close(&problem);
    rh_pool_free(&pool);
    return status;
}

static rh_status answer(const rh_ref_problem *problem, rh_reference_result *results, size_t first, rh_error *error)
{
    if (rh_ref_is_molecule(problem->input)) return rh_ref_answer_molecule(problem, results, error);
    const rh_ref_problem for_tree = as_for_tree(*problem);
    if (problem->input->bath_count > 0 || problem->settings.solver == RH_SOLVER_TREE)
        return rh_ref_answer_on_tree(&for_tree, results, error);
    const rh_status on_grid = answer_on_grid(*problem, results, first, error);
    if (on_grid != RH_BAD_INPUT || !*problem->too_large || rh_ref_needs_grid(&for_tree) ||
        problem->input->dimension <= RH_REF_MOST_GRIDS_IN_TREE)
        return on_grid;
    const rh_error of_grid = *error;
    *problem->too_large = false;
    const rh_status on_tree = rh_ref_answer_on_tree(&for_tree, results, error);
    if (on_tree == RH_BAD_INPUT && *problem->too_large) rh_ref_join_refusals(problem->input, &of_grid, error);
    return on_tree;
}

/* OpenMP's count of threads, which OpenBLAS follows, is 1 but for the large steps, and is put back for the caller. */
static rh_status solve(rh_ref_problem problem, rh_reference_result *results, size_t first, rh_error *error)
{
    RH_TRY(check_request(&problem, error));
    const int callers_threads = omp_get_max_threads();
    omp_set_num_threads(1);
    const rh_status status = answer(&problem, results, first, error);
    omp_set_num_threads(callers_threads);
    return status;
}

/* NULL if all that count have converged. */
static const rh_exact_value *first_unconverged(const rh_reference_result *result, unsigned incidental)
{
    for (size_t i = 0; i < result->count; i++)
        if (!result->values[i].converged && !(result->values[i].quantity.kind & incidental)) return &result->values[i];
    return NULL;
}

static rh_status scan(const rh_case *c, const rh_reference_settings *settings, rh_quantity_list quantities,
                      rh_temperatures temperatures, const rh_context *context, rh_reference_result *results,
                      rh_error *error)
{
    for (size_t i = 0; i < temperatures.count; i++)
        results[i] = (rh_reference_result){0};
    /* A ring's operator depends on the temperature. A molecule takes each in turn by itself. */
    const size_t together = settings->beads && !rh_ref_is_molecule(c) ? 1 : temperatures.count;
    for (size_t first = 0; first < temperatures.count; first += together) {
        const rh_ref_problem problem = {.input = c,
                                        .context = context,
                                        .settings = *settings,
                                        .quantities = quantities,
                                        .needs = rh_ref_needs_of(quantities),
                                        .temperatures = {.betas = temperatures.betas + first, .count = together},
                                        .threads = omp_in_parallel() ? 1 : (int)rh_context_threads(context),
                                        .too_large = &results[0].too_large};
        RH_TRY(solve(problem, results, first, error));
    }
    for (size_t i = 0; i < temperatures.count; i++) {
        const rh_exact_value *unconverged = first_unconverged(&results[i], settings->incidental);
        if (unconverged) return rh_ref_report_unconverged(c, &results[i], unconverged, error);
        if (settings->correlation && !results[i].correlation.is_trusted)
            return rh_ref_report_unconverged_curve(c, &results[i], error);
    }
    return RH_OK;
}

rh_status rh_reference_scan(const rh_case *c, const rh_reference_settings *settings, rh_quantity_list quantities,
                            rh_temperatures temperatures, const rh_context *context, rh_reference_result *results,
                            rh_error *error)
{
    const rh_status status =
        rh_ref_scan_with_ratio(scan, c, settings, quantities, temperatures, context, results, error);
    const rh_status of_source = rh_source_status(c->source, error);
    if (of_source == RH_OK) return status;
    results[0].too_large = false;
    return of_source;
}

rh_status rh_reference_solve(const rh_case *c, const rh_reference_settings *settings, rh_quantity_list quantities,
                             const rh_context *context, rh_reference_result *result, rh_error *error)
{
    const rh_temperatures of_case = {.betas = &c->beta, .count = 1};
    return rh_reference_scan(c, settings, quantities, of_case, context, result, error);
}

void rh_reference_result_free(rh_reference_result *result)
{
    rh_pool_free(&result->pool);
    *result = (rh_reference_result){0};
}
