/* The last grid or set of elements is solved again for its density. A profile also takes a second solution, in which
 * the points and the cells that are binned are all finer or all coarser. An error may fall only with their spacing h,
 * as at a kink, and is then about change / (h_coarse / h_fine - 1). */
#include "reference/convergence/density.h"

#include "reference/convergence/diagonalised.h"
#include "reference/convergence/error_model.h"
#include "reference/convergence/line_method.h"
#include "reference/convergence/next_grid.h"
#include "reference/convergence/schedule.h"
#include "reference/distribution/between_points.h"
#include "reference/distribution/free_energy_profile.h"
#include "reference/tails/narrow.h"

#include <math.h>
#include <string.h>

enum { LEAST_POINTS = 512, MOST_POINTS = 20000 }; /* along a coordinate: a smooth curve, and a file of modest size */
static const double refinement = 1.25, safety = 3;
/* Cells to bin, in all and along one axis: they take a fraction of a second. */
static const double binned_cells = 1.5e6, binned_along_axis = 2e4;
/* A finer grid may cost so many times the last, or some seconds; otherwise a coarser one is taken. */
static const double finer_cost = 10, spare_flops = 1e11;

typedef struct {
    const rh_ref_problem *problem;
    const rh_ref_refined *refined;
    rh_ref_cells *cells; /* [temperature]; those of an observable have no width until its first table */
    rh_pool pool;
} tabulator;

/* One solution's. */
typedef struct {
    rh_ref_table *tables; /* [temperature] */
    double lost_weight;
} tabulated;

static bool is_binned(const rh_reference_settings *settings)
{
    return settings->density_observable || settings->density_bins;
}

/* Even, so that no centre lies in the middle of a symmetric box, where an observable may have a pole. */
static size_t even_count(double count)
{
    return 2 * (size_t)ceil(count / 2);
}

/* For a table without bins, the field is at the table's cells. */
static rh_status make_table(tabulator *in, const rh_ref_field *field, size_t temperature, rh_ref_table *table,
                            rh_error *error)
{
    table->cells = in->cells[temperature];
    if (is_binned(&in->problem->settings)) {
        RH_TRY(rh_ref_bin(in->problem, field, table, &in->pool, error));
        in->cells[temperature] = table->cells;
        return RH_OK;
    }
    table->density = RH_NEW(&in->pool, double, field->depth * table->cells.count);
    table->doubts = RH_NEW(&in->pool, double, table->cells.count);
    if (in->pool.failed) return RH_OUT_OF_MEMORY(error);
    memcpy(table->density, field->values, field->depth * table->cells.count * sizeof *table->density);
    return RH_OK;
}

/* How many cells to bin along an axis of that grid. They are finer as it is. */
static size_t binned_count(const tabulator *in, const rh_ref_grid_spec *spec, size_t axis)
{
    const size_t *last = in->refined->solution.spec.count, dimension = in->problem->dimension;
    double factor = binned_along_axis / (double)last[axis], cells = 1;
    for (size_t other = 0; other < dimension; other++)
        cells *= (double)last[other];
    if (in->problem->settings.density_observable)
        factor = fmin(factor, pow(binned_cells / cells, 1 / (double)dimension));
    const double count = (double)spec->count[axis];
    return factor > 1 ? even_count(fmin(factor, 2 * binned_along_axis / count) * count) : spec->count[axis];
}

static rh_status table_on_grid(tabulator *in, const rh_ref_diagonalised *made, const rh_ref_grid_spec *spec,
                               size_t temperature, rh_ref_table *table, rh_pool *scratch, rh_error *error)
{
    const rh_ref_problem *problem = in->problem;
    const rh_reference_settings *settings = &problem->settings;
    const size_t along = settings->density_coordinate;
    size_t counts[RH_REF_AXES];
    for (size_t axis = 0; axis < problem->dimension; axis++) {
        counts[axis] = spec->count[axis] * (settings->density_observable || axis == along ? 2 : 1);
        if (settings->density_observable && binned_count(in, spec, axis) < counts[axis])
            counts[axis] = (size_t)fmax((double)binned_count(in, spec, axis), (double)spec->count[axis]);
    }
    rh_ref_field field;
    RH_TRY(rh_ref_density_between_points(&made->op, &made->spectrum, problem->temperatures.betas[temperature], counts,
                                         &field, scratch, error));
    if (!settings->density_observable && !rh_ref_field_keep_axis(&field, along, scratch))
        return RH_OUT_OF_MEMORY(error);
    for (size_t axis = 0; axis < field.dimension; axis++) {
        rh_ref_cells to = is_binned(settings) ? field.axes[axis] : in->cells[temperature];
        if (is_binned(settings)) to.count = binned_count(in, spec, settings->density_observable ? axis : along);
        if (is_binned(settings) && to.count <= field.axes[axis].count) continue;
        if (!rh_ref_field_move(&field, axis, to, scratch)) return RH_OUT_OF_MEMORY(error);
    }
    return make_table(in, &field, temperature, table, error);
}

static rh_status tabulate_on_grid(tabulator *in, const rh_ref_grid_spec *spec, rh_ref_cost limit, tabulated *found,
                                  rh_error *error)
{
    const rh_ref_solution *last = &in->refined->solution;
    *found = (tabulated){.tables = RH_NEW(&in->pool, rh_ref_table, in->problem->temperatures.count),
                         .lost_weight = rh_ref_left_out(last) + RH_REF_NARROW_SAFETY * last->tails.between_points};
    if (!found->tables) return RH_OUT_OF_MEMORY(error);
    rh_ref_diagonalised made;
    rh_status status = rh_ref_diagonalise(in->problem, spec, limit, &made, error);
    for (size_t i = 0; i < in->problem->temperatures.count && status == RH_OK; i++) {
        rh_pool scratch = {0};
        status = table_on_grid(in, &made, spec, i, &found->tables[i], &scratch, error);
        rh_pool_free(&scratch);
    }
    rh_ref_diagonalised_free(&made);
    return status;
}

/* It also reaches further, as the next one of the averages would. */
static rh_ref_grid_spec finer_grid(const tabulator *in)
{
    rh_ref_solution last = in->refined->solution;
    const rh_ref_history history = {.problem = in->problem,
                                    .goal = rh_ref_goal_of(in->problem),
                                    .survey = in->refined->survey,
                                    .solutions = &last,
                                    .count = 1,
                                    .undefined_weight = in->refined->undefined_weight};
    rh_ref_grid_step step = rh_ref_schedule_step(&history, (rh_ref_progress){.is_smooth = true}, HUGE_VAL);
    step.efolds = fmax(step.efolds, last.spec.efolds);
    step.refinement = refinement;
    return rh_ref_next_grid(in->problem, &history.survey, &last.spec, &last.tails, step);
}

static rh_ref_grid_spec coarser_grid(const tabulator *in)
{
    rh_ref_grid_spec spec = in->refined->solution.spec;
    for (size_t axis = 0; axis < in->problem->dimension; axis++)
        spec.count[axis] = (size_t)((double)spec.count[axis] / refinement);
    return spec;
}

/* `pair` is the coarser and the finer. Without a profile only the finer is found. */
static rh_status tabulate_grids(tabulator *in, tabulated pair[2], rh_error *error)
{
    const rh_ref_solution *last = &in->refined->solution;
    RH_TRY(tabulate_on_grid(in, &last->spec, rh_ref_greatest_cost(), &pair[1], error));
    if (!in->problem->settings.profile) return RH_OK;
    pair[0] = pair[1];
    rh_ref_cost limit = rh_ref_greatest_cost();
    limit.flops = fmin(limit.flops, fmax(finer_cost * last->flops, spare_flops));
    const rh_ref_grid_spec finer = finer_grid(in), coarser = coarser_grid(in);
    const rh_status status = tabulate_on_grid(in, &finer, limit, &pair[1], error);
    if (status != RH_BAD_INPUT || !*in->problem->too_large) return status;
    *in->problem->too_large = false;
    pair[1] = pair[0];
    return tabulate_on_grid(in, &coarser, rh_ref_greatest_cost(), &pair[0], error);
}

/* The last set of elements, or if `is_finer` is false the one before. */
static rh_status tabulate_on_line(tabulator *in, bool is_finer, tabulated *found, rh_error *error)
{
    const rh_ref_problem *whole = in->problem;
    const rh_ref_solution *last = &in->refined->solution;
    *found = (tabulated){.tables = RH_NEW(&in->pool, rh_ref_table, whole->temperatures.count)};
    if (!found->tables) return RH_OUT_OF_MEMORY(error);
    rh_ref_line_spec spec = rh_ref_spec_of_set(last->sets - (is_finer ? 1 : 2));
    spec.top_energy = last->estimates[rh_ref_estimate_count(whole) - 1].value;
    const rh_ref_cells to_bin = {.lower = last->spec.lower[0],
                                 .upper = last->spec.upper[0],
                                 .count = even_count(binned_along_axis * (is_finer ? refinement : 1))};
    for (size_t i = 0; i < whole->temperatures.count; i++) {
        rh_ref_problem problem = *whole;
        problem.temperatures = (rh_temperatures){.betas = whole->temperatures.betas + i, .count = 1};
        problem.beta = whole->temperatures.betas[i];
        rh_ref_line_solution solution;
        spec.density_at = is_binned(&whole->settings) ? to_bin : in->cells[i];
        RH_TRY(rh_ref_solve_on_line(&problem, &in->refined->survey, &spec, &solution, &in->pool, error));
        found->lost_weight = fmax(found->lost_weight, solution.left_out);
        RH_TRY(make_table(in, &solution.density, i, &found->tables[i], error));
    }
    return RH_OK;
}

/* Of the results that do not depend on an observable's own features. */
static double relative_error_of_averages(const rh_ref_problem *problem, const rh_ref_refined *refined)
{
    double most = 0;
    for (size_t i = 0; i < rh_ref_average_count(problem) + !rh_ref_is_ring(problem); i++) {
        const rh_quantity *quantity = rh_ref_quantity_at(problem, i);
        const rh_ref_estimate *estimate = &refined->solution.estimates[i];
        if ((quantity && quantity->kind & (RH_OBSERVABLE | RH_ADIABATIC_POPULATION)) || !(estimate->sensitivity > 0))
            continue;
        most = fmax(most, refined->errors[i] / fmax(estimate->sensitivity, quantity ? 0 : 1 / problem->beta));
    }
    return most;
}

static bool deliver(const rh_ref_problem *problem, const rh_ref_table *table, rh_reference_result *result)
{
    const size_t count = result->density_points = table->cells.count;
    result->positions = RH_NEW(&result->pool, double, count);
    result->density = RH_NEW(&result->pool, double, count * problem->levels);
    if (result->pool.failed) return false;
    for (size_t i = 0; i < count; i++)
        result->positions[i] = rh_ref_cell_centre(table->cells, i);
    /* Rounding leaves ripples about 0 in the tails. Only a ring's density can truly be negative. */
    for (size_t i = 0; i < problem->levels * count; i++)
        result->density[i] = rh_ref_is_ring(problem) ? table->density[i] : fmax(table->density[i], 0);
    return true;
}

/* Along a coordinate, every point of the grid is among the cells. */
static rh_ref_cells cells_for(const rh_reference_settings *settings, const rh_ref_grid_spec *spec, bool is_on_elements)
{
    if (settings->density_observable)
        return (rh_ref_cells){.count = settings->density_bins ? settings->density_bins : RH_REFERENCE_USUAL_BINS};
    const size_t axis = settings->density_coordinate, points = spec->count[axis];
    const size_t count = is_on_elements ? (size_t)fmin(LEAST_POINTS + (double)points, MOST_POINTS)
                                        : points * ((LEAST_POINTS + points - 1) / points | 1);
    return (rh_ref_cells){.lower = spec->lower[axis],
                          .upper = spec->upper[axis],
                          .count = settings->density_bins ? settings->density_bins : count};
}

static rh_status add_density(tabulator *in, rh_reference_result *results, rh_error *error)
{
    const rh_ref_problem *problem = in->problem;
    const rh_reference_settings *settings = &problem->settings;
    const rh_ref_solution *last = &in->refined->solution;
    const bool is_on_elements = last->grid.solver == RH_SOLVER_ELEMENTS;
    const rh_ref_grid_spec shown = settings->points ? rh_ref_users_grid(problem, &last->spec) : last->spec;
    in->cells = RH_NEW(&in->pool, rh_ref_cells, problem->temperatures.count);
    if (!in->cells) return RH_OUT_OF_MEMORY(error);
    for (size_t i = 0; i < problem->temperatures.count; i++)
        in->cells[i] = cells_for(settings, &shown, is_on_elements && !settings->points);
    tabulated pair[2] = {0};
    if (is_on_elements && settings->profile) RH_TRY(tabulate_on_line(in, false, &pair[0], error));
    RH_TRY(is_on_elements ? tabulate_on_line(in, true, &pair[1], error) : tabulate_grids(in, pair, error));
    tabulated reported = pair[1];
    if (settings->points) RH_TRY(tabulate_on_grid(in, &shown, rh_ref_greatest_cost(), &reported, error));

    const size_t axis = settings->density_coordinate;
    const double spacing = (last->spec.upper[axis] - last->spec.lower[axis]) / (double)last->spec.count[axis];
    const double at_walls = last->tails.at_box.thermal_sum + in->refined->undefined_weight;
    rh_ref_density_evidence evidence = {.margin = safety / (refinement - 1),
                                        .resolution = settings->density_observable ? 0 : spacing,
                                        .lost_weight = RH_REF_LEFT_OUT_SAFETY * pair[1].lost_weight +
                                                       RH_REF_WALL_LEVERAGE * at_walls,
                                        .relative_error = relative_error_of_averages(problem, in->refined)};
    for (size_t i = 0; i < problem->temperatures.count; i++) {
        if (!deliver(problem, &reported.tables[i], &results[i])) return RH_OUT_OF_MEMORY(error);
        if (!settings->profile) continue;
        evidence.coarser = &pair[0].tables[i];
        evidence.finer = &pair[1].tables[i];
        evidence.reported = &reported.tables[i];
        if (!rh_ref_find_profile(&evidence, problem->levels, &results[i])) return RH_OUT_OF_MEMORY(error);
    }
    return RH_OK;
}

rh_status rh_ref_add_density(const rh_ref_problem *problem, const rh_ref_refined *refined, rh_reference_result *results,
                             rh_error *error)
{
    rh_context_progress(problem->context, "density", 0, (double)NAN);
    tabulator in = {.problem = problem, .refined = refined};
    const rh_status status = add_density(&in, results, error);
    rh_pool_free(&in.pool);
    return status;
}
