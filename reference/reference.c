/* The exact solver's entry: sets up the problem, has it solved, and hands over the results. problem.h lists the stages.
 */
#include "reference/reference.h"

#include "reference/box.h"
#include "reference/fourier.h"
#include "reference/plan.h"

#include <math.h>
#include <omp.h>

enum { LEAST_EIGENVALUES = 4, DENSITY_POINTS = 512 };

const char *const rh_reference_link_names[] = {"split", "exact", "truncated", NULL};
const char *const rh_reference_solver_names[] = {"auto", "dense", "subspace", NULL};

const rh_option rh_reference_options[] = {
    {"tolerance", "X", "Relative error to reach (default 1e-6, or 1e-5 past three coordinates; better where cheap)",
     RH_OPTION_POSITIVE, .offset = offsetof(rh_reference_settings, tolerance)},
    {"points", "N", "Use N grid points along each coordinate, and report the error of that grid", RH_OPTION_COUNT,
     offsetof(rh_reference_settings, points), .least = 4, .most = 1000000},
    {"beads", "N", "Give the exact values for a ring of N beads, not the quantum ones", RH_OPTION_COUNT,
     offsetof(rh_reference_settings, beads), .least = 1, .most = RH_MAX_BEADS},
    {"link", "KIND", "The ring's link: split (default), exact or truncated", RH_OPTION_CHOICE,
     offsetof(rh_reference_settings, link), .words = rh_reference_link_names},
    {"eigenvalues", "N", "Converge and report the lowest N eigenvalues (default 4)", RH_OPTION_COUNT,
     offsetof(rh_reference_settings, eigenvalues), .least = 1, .most = 1000},
    {"solver", "KIND", "Eigensolver: auto (default), dense or subspace", RH_OPTION_CHOICE,
     offsetof(rh_reference_settings, solver), .words = rh_reference_solver_names},
    {0}};

static void choose_tolerances(rh_ref_problem *problem)
{
    const double asked = problem->settings.tolerance;
    const double usual_aim[] = {1e-10, problem->settings.beads ? 1e-6 : 2e-8, 1e-6, 1e-5};
    const double aim = usual_aim[problem->dimension < 4 ? problem->dimension - 1 : 3];
    problem->is_insistent = asked > 0;
    problem->settings.tolerance = asked > 0 ? asked : fmax(aim, 1e-6);
    /* One coordinate costs too little to skimp on, and looser than 1e-3 the grids are too rough to judge each other. */
    problem->aim = asked > 0 ? fmin(asked, problem->dimension == 1 ? aim : 1e-3) : aim;
}

static rh_status check_request(const rh_ref_problem *problem, rh_error *error)
{
    const rh_reference_settings *settings = &problem->settings;
    if (settings->beads > RH_MAX_BEADS) return RH_FAIL(error, RH_BAD_INPUT, "beads must be from 1 to %d", RH_MAX_BEADS);
    if (settings->points > 0 && settings->points < 4) return RH_FAIL(error, RH_BAD_INPUT, "points must be at least 4");
    if (settings->density_coordinate >= problem->dimension)
        return RH_FAIL(error, RH_BAD_INPUT, "%s has no coordinate number %zu", problem->c->path,
                       settings->density_coordinate);
    for (size_t t = 0; t < problem->temperatures.count; t++)
        if (!(problem->temperatures.betas[t] > 0) || isinf(problem->temperatures.betas[t]))
            return RH_FAIL(error, RH_BAD_INPUT, "a temperature must be positive and finite");
    /* A dozen points along each axis, and 64 vectors on them. */
    const double least_bytes = (double)problem->dimension * log10(12) + log10(512 * (double)problem->levels);
    return problem->dimension > RH_AXES ? rh_ref_problem_refuse(problem, least_bytes, 0, error) : RH_OK;
}

/* The error of a grid that the user chose is its distance from the converged one. */
static rh_status solve_on_users_grid(const rh_ref_problem *problem, rh_ref_solution *solution, rh_pool *pool,
                                     rh_error *error)
{
    rh_ref_rung rung = {.plan = rh_ref_plan_fixed(problem, &solution->rung.plan)};
    RH_TRY(rh_ref_rung_solve(problem, &solution->survey, rh_ref_full_budget(), &rung, pool, error));
    for (size_t i = 0; i < rh_ref_estimate_count(problem); i++)
        solution->errors[i] += fabs(rung.estimates[i].value - solution->rung.estimates[i].value);
    solution->rung = rung;
    return RH_OK;
}

static bool deliver_density(const rh_ref_problem *problem, const rh_ref_rung *rung, size_t t,
                            rh_reference_result *result)
{
    const size_t axis = problem->settings.density_coordinate, count = rung->plan.count[axis];
    const size_t factor = (DENSITY_POINTS + count - 1) / count | 1, total = count * factor;
    const double length = rung->plan.upper[axis] - rung->plan.lower[axis];
    result->density_points = total;
    result->positions = RH_NEW(&result->pool, double, total);
    result->density = RH_NEW(&result->pool, double, problem->levels *total);
    if (result->pool.failed) return false;
    for (size_t i = 0; i < total; i++)
        result->positions[i] = rung->plan.lower[axis] + ((double)i + 0.5) * length / (double)total;
    for (size_t l = 0; l < problem->levels; l++)
        if (!rh_ref_fourier_interpolate(count, rung->density + (t * problem->levels + l) * count, factor,
                                        result->density + l * total))
            return false;
    /* Interpolation leaves ripples about 0 in the tails. Only a ring's density can truly be negative. */
    for (size_t i = 0; i < problem->levels * total; i++) {
        result->density[i] *= (double)count / length;
        if (!problem->settings.beads) result->density[i] = fmax(result->density[i], 0);
    }
    return true;
}

static bool deliver(const rh_ref_problem *problem, const rh_ref_solution *solution, size_t t,
                    rh_reference_result *result)
{
    const rh_ref_rung *rung = &solution->rung;
    result->beta = problem->temperatures.betas[t];
    result->tolerance = problem->settings.tolerance;
    result->grid = rung->grid;
    result->values = RH_NEW(&result->pool, rh_exact_value, problem->quantities.count);
    result->eigenvalues = RH_NEW(&result->pool, double, problem->settings.eigenvalues);
    result->eigenvalue_errors = RH_NEW(&result->pool, double, problem->settings.eigenvalues);
    if (result->pool.failed) return false;
    for (size_t i = t * problem->quantities.count; result->count < problem->quantities.count; result->count++, i++)
        result->values[result->count] =
            (rh_exact_value){.quantity = problem->quantities.items[result->count],
                             .value = rung->estimates[i].value,
                             .error = solution->errors[i],
                             .spread = rung->estimates[i].spread,
                             .converged = rh_ref_is_converged(problem, &rung->estimates[i], solution->errors[i])};
    for (size_t i = rh_ref_average_count(problem); i < rh_ref_estimate_count(problem); i++) {
        result->eigenvalues[result->eigenvalue_count] = rung->estimates[i].value;
        result->eigenvalue_errors[result->eigenvalue_count++] = solution->errors[i];
    }
    return !problem->settings.density || deliver_density(problem, rung, t, result);
}

static rh_status solve(rh_ref_problem *problem, rh_reference_result *results, rh_pool *pool, rh_error *error)
{
    RH_TRY(check_request(problem, error));
    choose_tolerances(problem);
    if (problem->settings.eigenvalues < LEAST_EIGENVALUES) problem->settings.eigenvalues = LEAST_EIGENVALUES;
    for (size_t t = 0; t < problem->temperatures.count; t++)
        problem->beta = fmin(problem->beta, problem->temperatures.betas[t]);
    problem->step = problem->settings.beads ? problem->beta / (double)problem->settings.beads : 0;
    for (size_t j = 0; j < problem->dimension; j++)
        problem->coordinates[j] = problem->c->coordinates[j];
    problem->site = rh_ref_site_new(problem->c, problem->settings.link, problem->step, pool);
    if (!problem->site) return RH_OUT_OF_MEMORY(error);
    rh_ref_solution solution;
    RH_TRY(rh_ref_refine(problem, &solution, pool, error));
    RH_TRY(rh_ref_box_account(problem, &solution, error));
    if (problem->settings.points) RH_TRY(solve_on_users_grid(problem, &solution, pool, error));
    for (size_t t = 0; t < problem->temperatures.count; t++)
        if (!deliver(problem, &solution, t, &results[t])) return RH_OUT_OF_MEMORY(error);
    return RH_OK;
}

static rh_status verdict(const rh_case *c, const rh_reference_settings *settings, const rh_reference_result *result,
                         rh_error *error)
{
    for (const rh_exact_value *value = result->values; value < result->values + result->count; value++)
        if (!value->converged && !(value->quantity.kind & settings->incidental))
            return RH_FAIL(error, RH_UNRELIABLE,
                           "%s: %s has not converged: its error is %.2g, against a relative tolerance of %.2g", c->path,
                           value->quantity.name, value->error, result->tolerance);
    return RH_OK;
}

rh_status rh_reference_scan(const rh_case *c, const rh_reference_settings *settings, rh_quantity_list quantities,
                            rh_temperatures temperatures, const rh_context *context, rh_reference_result *results,
                            rh_error *error)
{
    for (size_t t = 0; t < temperatures.count; t++)
        results[t] = (rh_reference_result){0};
    /* A ring's operator depends on the temperature. */
    const size_t together = settings->beads ? 1 : temperatures.count;
    for (size_t t = 0; t < temperatures.count; t += together) {
        rh_pool pool = {0};
        rh_ref_problem problem = {.c = c,
                                  .context = context,
                                  .settings = *settings,
                                  .quantities = quantities,
                                  .temperatures = {temperatures.betas + t, together},
                                  .beta = HUGE_VAL,
                                  .dimension = c->dimension,
                                  .levels = c->levels,
                                  .parts = c->potential.is_complex ? 2 : 1,
                                  .too_large = &results[0].too_large};
        const int callers_threads = omp_get_max_threads();
        problem.threads = omp_in_parallel() ? 1 : (int)rh_context_threads(context);
        omp_set_num_threads(1);
        const rh_status status = solve(&problem, results + t, &pool, error);
        omp_set_num_threads(callers_threads);
        rh_ref_site_free(problem.site);
        rh_pool_free(&pool);
        if (status != RH_OK) return status;
    }
    for (size_t t = 0; t < temperatures.count; t++)
        RH_TRY(verdict(c, settings, &results[t], error));
    return RH_OK;
}

rh_status rh_reference_solve(const rh_case *c, const rh_reference_settings *settings, rh_quantity_list quantities,
                             const rh_context *context, rh_reference_result *result, rh_error *error)
{
    return rh_reference_scan(c, settings, quantities, (rh_temperatures){&c->beta, 1}, context, result, error);
}

void rh_reference_result_free(rh_reference_result *result)
{
    rh_pool_free(&result->pool);
    *result = (rh_reference_result){0};
}
