/* With its modes at their minimum for each position, a reservoir leaves -S K(0) S / 2. That potential lies below the
 * true one everywhere, and a bath only narrows a quantum density, so its box is a good first guess. A bath also widens
 * the momenta, and may reorder the wells; the rungs and the wells of the survey see to those. */
#include "reference/large/grid_axes.h"

#include "reference/convergence/box_effect.h"
#include "reference/convergence/choice.h"
#include "reference/convergence/delivery.h"
#include "reference/convergence/schedule.h"
#include "reference/modes/formula_matrix.h"
#include "reference/modes/shapes.h"
#include "reference/observables/estimator_table.h"

#include <cblas.h>
#include <math.h>

static const double wider_per_rung = 1.08, finer_per_rung = 1.15;
static const double tolerance_share = 0.05;                  /* for the solution alone */
static const double fewer_points = 0.85, shorter_end = 0.05; /* in each try at a leaner grid */
/* Along one axis, before any rung. At a kink, points gain so little that few are worth their cost. */
enum { MOST_POINTS = 250, MOST_POINTS_AT_KINK = 60 };
static const double well_efolds = 25; /* a well that far above the rest has no weight */

static rh_matrix relaxed_potential(rh_ref_model *model, rh_pool *pool)
{
    const size_t levels = model->matrices.levels;
    const rh_ref_formula_matrix sum = rh_ref_formula_matrix_new(&model->graph, levels, pool);
    const rh_ref_formula_matrix sides[] = {rh_ref_formula_matrix_new(&model->graph, levels, pool),
                                           rh_ref_formula_matrix_new(&model->graph, levels, pool)};
    rh_ref_formula_matrix_add_sum(sum, &model->matrices, &model->potential);
    rh_ref_formula_matrix_add_sum(sum, &model->matrices, &model->counterterms);
    for (size_t i = 0; i < model->reservoirs.count; i++) {
        const rh_ref_reservoir *reservoir = &model->reservoirs.items[i];
        const rh_ref_mode_set *modes = &reservoir->modes;
        for (size_t pair = 0; pair < modes->columns * modes->columns; pair++) {
            const size_t columns[] = {pair / modes->columns, pair % modes->columns};
            for (size_t side = 0; side < 2; side++) {
                rh_ref_formula_matrix_set(sides[side], &(rh_matrix){0});
                rh_ref_formula_matrix_add_sum(sides[side], &model->matrices, &reservoir->operators[columns[side]]);
            }
            const double kernel = cblas_ddot((int)modes->count, modes->strengths + columns[0] * modes->count, 1,
                                             modes->strengths + columns[1] * modes->count, 1);
            rh_ref_formula_matrix_add_product(sum, -kernel / 2, sides[0], sides[1]);
        }
    }
    /* Each oscillator's force likewise. */
    for (size_t site = 0; site < model->oscillators.count; site++) {
        rh_ref_formula_matrix_set(sides[0], &(rh_matrix){0});
        for (size_t i = 0; i < model->potential.count; i++) {
            rh_ref_model_term term = model->potential.items[i];
            if (term.product.count != 1 || term.product.factors[0].site != site || term.product.factors[0].factor != 1)
                continue;
            term.product.count = 0;
            rh_ref_formula_matrix_add_sum(sides[0], &model->matrices, &(rh_ref_sum){.items = &term, .count = 1});
        }
        rh_ref_formula_matrix_add_product(sum, -0.5 / model->oscillators.items[site].frequency, sides[0], sides[0]);
    }
    return rh_ref_formula_matrix_pack(sum, model->input->path, pool);
}

typedef RH_LIST(rh_matrix) matrix_list;

/* Each shape, or its square, becomes an observable, so that the grid resolves it or says that it does not. */
static void add_shapes(rh_ref_model *model, const rh_ref_sum *sum, bool is_squared, matrix_list *observables,
                       rh_pool *pool)
{
    for (const rh_ref_model_term *term = sum->items; term < sum->items + sum->count; term++) {
        const rh_node_id shape =
            is_squared ? rh_graph_binary(&model->graph, RH_OP_MUL, term->shape, term->shape) : term->shape;
        bool is_known = term->shape == RH_ONE;
        for (size_t i = 0; i < observables->count && !is_known; i++)
            is_known = observables->items[i].count > 0 && observables->items[i].elements->value.re == shape;
        if (is_known) continue;
        const rh_ref_formula_matrix matrix = rh_ref_formula_matrix_new(&model->graph, model->matrices.levels, pool);
        for (size_t level = 0; level < matrix.levels; level++)
            matrix.nodes[level * (matrix.levels + 1)].re = shape;
        (void)RH_APPEND(pool, observables, rh_ref_formula_matrix_pack(matrix, model->input->path, pool));
    }
}

/* Moves the matrix to the case's own graph, whose inputs are the grid coordinates alone. */
static void move_matrix(const rh_ref_model *model, const rh_node_id *inputs, rh_case *alone, rh_matrix *matrix,
                        rh_pool *pool)
{
    rh_element *elements = RH_NEW(pool, rh_element, matrix->count);
    for (size_t i = 0; elements && i < matrix->count; i++) {
        elements[i] = matrix->elements[i];
        const rh_node_id roots[] = {elements[i].value.re, elements[i].value.im};
        rh_node_id copies[2];
        rh_graph_import(&alone->graph, &model->graph, inputs, roots, 2, copies);
        elements[i].value = (rh_complex_node){copies[0], copies[1]};
    }
    matrix->elements = elements;
}

/* The caller has started the case's graph. */
static bool make_case(rh_ref_model *model, rh_case *alone, rh_pool *pool)
{
    const rh_case *input = model->input;
    matrix_list observables = {0};
    alone->potential = relaxed_potential(model, pool);
    for (size_t i = 0; i < input->observable_count; i++)
        add_shapes(model, &model->observables[i], false, &observables, pool);
    for (size_t which = 0; which < model->correlated_count; which++)
        add_shapes(model, &model->correlated[which], true, &observables, pool);
    for (size_t i = 0; i < model->reservoirs.count; i++)
        for (size_t column = 0; column < model->reservoirs.items[i].modes.columns; column++)
            add_shapes(model, &model->reservoirs.items[i].operators[column], false, &observables, pool);
    rh_coordinate *coordinates = RH_NEW(pool, rh_coordinate, model->grid_count);
    rh_node_id *inputs = RH_NEW(pool, rh_node_id, input->dimension);
    if (pool->failed) return false;
    for (size_t grid = 0; grid < model->grid_count; grid++) {
        coordinates[grid] = input->coordinates[model->grid_axes[grid]];
        inputs[model->grid_axes[grid]] = rh_graph_input(&alone->graph, grid);
    }
    move_matrix(model, inputs, alone, &alone->potential, pool);
    for (size_t i = 0; i < observables.count; i++)
        move_matrix(model, inputs, alone, &observables.items[i], pool);
    alone->coordinates = coordinates;
    alone->observables = observables.items;
    alone->observable_count = observables.count;
    return !pool->failed && !alone->graph.failed;
}

static double relative_error(const rh_ref_estimate *estimate, double error)
{
    return error > estimate->rounding ? error / estimate->sensitivity : 0;
}

/* The ways to make a grid leaner along one axis. */
enum { FEWER_POINTS, HIGHER_START, LOWER_END, WAYS };

static rh_ref_grid_spec leaner(rh_ref_grid_spec spec, size_t axis, size_t way)
{
    const double count = (double)spec.count[axis], cell = (spec.upper[axis] - spec.lower[axis]) / count;
    const double dropped = ceil((way == FEWER_POINTS ? 1 - fewer_points : shorter_end) * count);
    spec.count[axis] -= (size_t)dropped;
    if (way == HIGHER_START) spec.lower[axis] += dropped * cell;
    if (way == LOWER_END) spec.upper[axis] -= dropped * cell;
    return spec;
}

/* Refinement overshoots, as points cost it little. On a tree they cost their cube, so this takes away all that it can
 * while the averages stay within the aim. The rungs then start from there. An even grid's error does not fall
 * steadily, so what the lean one loses stays in the error. Points past the most that is allowed go whatever that is. */
static rh_status find_lean_grid(const rh_ref_problem *problem, const rh_ref_refined *refined, double aim, size_t most,
                                rh_ref_grid_spec *spec, double *loss, rh_pool *pool, rh_error *error)
{
    *spec = refined->solution.spec;
    for (size_t task = 0; task < WAYS * problem->dimension;) {
        const size_t axis = task % problem->dimension, way = task / problem->dimension;
        const rh_ref_grid_spec trial = leaner(*spec, axis, way);
        bool is_good = trial.count[axis] >= RH_REFERENCE_LEAST_POINTS &&
                       (way == FEWER_POINTS || problem->coordinates[axis].boundary != RH_PERIODIC);
        rh_ref_solution solution;
        double worst = 0;
        if (is_good)
            RH_TRY(rh_ref_solve_on_grid(problem, &refined->survey, &trial, rh_ref_greatest_cost(), &solution, pool,
                                        error));
        for (size_t i = 0; is_good && i < problem->quantities.count; i++) {
            const rh_ref_estimate *right = &refined->solution.estimates[i];
            const double miss = fabs(solution.estimates[i].value - right->value);
            worst = fmax(worst, relative_error(right, miss));
            is_good = (worst <= aim || (way == FEWER_POINTS && spec->count[axis] > most)) && !isnan(miss);
        }
        if (is_good) *spec = trial;
        if (is_good) *loss = fmax(*loss, worst);
        task += !is_good;
    }
    return RH_OK;
}

static rh_status converge(const rh_ref_problem *problem, rh_ref_goal goal, rh_ref_tree_grids *grids, rh_pool *pool,
                          rh_error *error)
{
    rh_ref_refined refined;
    rh_ref_grid_spec spec;
    RH_TRY(rh_ref_converge(&(rh_ref_attempt){.problem = problem, .goal = goal}, &refined, pool, error));
    RH_TRY(rh_ref_add_box_effect(problem, goal, &refined, error));
    if (!rh_ref_deliver(&(rh_ref_watcher){.problem = problem, .goal = goal, .results = &grids->alone}, &refined))
        return RH_OUT_OF_MEMORY(error);
    for (size_t i = 0; i < problem->quantities.count; i++)
        grids->error = fmax(grids->error, relative_error(&refined.solution.estimates[i], refined.errors[i]));
    /* Where the finest grid has not converged, a leaner one could agree with it only by chance. */
    const bool is_smooth = grids->error <= goal.aim;
    double loss = 0;
    RH_TRY(find_lean_grid(problem, &refined, is_smooth ? goal.aim : 0, is_smooth ? MOST_POINTS : MOST_POINTS_AT_KINK,
                          &spec, &loss, pool, error));
    grids->error += loss;
    for (size_t axis = 0; axis < problem->dimension; axis++)
        if (!is_smooth || problem->coordinates[axis].boundary == RH_PERIODIC) grids->least_gain = finer_per_rung - 1;
    for (size_t axis = 0; axis < problem->dimension; axis++)
        grids->axes[axis] = (rh_ref_axis){.count = spec.count[axis],
                                          .lower = spec.lower[axis],
                                          .upper = spec.upper[axis],
                                          .mass = problem->coordinates[axis].mass};
    return RH_OK;
}

static rh_status solve_alone(const rh_ref_problem *outer, const rh_case *alone, double tolerance,
                             rh_ref_tree_grids *grids, rh_pool *pool, rh_error *error)
{
    static const rh_quantity built_in[] = {{.kind = RH_KINETIC, .name = "kinetic"},
                                           {.kind = RH_HEAT_CAPACITY, .name = "heat_capacity"},
                                           {.kind = RH_LOG_Z, .name = "log_z"}};
    enum { BUILT_IN = sizeof built_in / sizeof *built_in };
    rh_quantity *quantities = RH_NEW(pool, rh_quantity, alone->observable_count + BUILT_IN);
    if (!quantities) return RH_OUT_OF_MEMORY(error);
    memcpy(quantities, built_in, sizeof built_in);
    for (size_t i = 0; i < alone->observable_count; i++)
        quantities[BUILT_IN + i] =
            (rh_quantity){.kind = RH_OBSERVABLE, .index = i, .name = "an observable or a coupling"};
    const rh_ref_goal goal = {.tolerance = tolerance_share * tolerance, .aim = tolerance_share * tolerance};
    const rh_quantity_list list = {.items = quantities, .count = alone->observable_count + BUILT_IN};
    rh_ref_problem problem = {.input = alone,
                              .context = outer->context,
                              .settings = {.solver = alone->dimension == 1 ? RH_SOLVER_DENSE : RH_SOLVER_SUBSPACE},
                              .quantities = list,
                              .needs = rh_ref_needs_of(list),
                              .temperatures = {.betas = &alone->beta, .count = 1},
                              .threads = outer->threads,
                              .too_large = outer->too_large};
    const rh_status status = rh_ref_problem_open(&problem, pool) ? converge(&problem, goal, grids, pool, error)
                                                                 : (rh_status)RH_OUT_OF_MEMORY(error);
    rh_ref_problem_close(&problem);
    return status;
}

/* The most that the baths can raise one well against another: what they would gain by relaxing at the ends. */
static double greatest_gain(const rh_ref_model *model, rh_ref_shapes *shapes, rh_pool *pool)
{
    double gain = 0;
    for (size_t i = 0; i < model->reservoirs.count; i++) {
        const rh_ref_reservoir *reservoir = &model->reservoirs.items[i];
        const rh_ref_mode_set *modes = &reservoir->modes;
        double *rows = RH_NEW(pool, double, model->matrices.size);
        if (!rows) return HUGE_VAL;
        for (size_t column = 0; column < modes->columns; column++) {
            const rh_ref_sum *sum = &reservoir->operators[column];
            const double strength = cblas_dnrm2((int)modes->count, modes->strengths + column * modes->count, 1);
            for (const rh_ref_model_term *term = sum->items; term < sum->items + sum->count; term++) {
                rh_ref_shape_table table;
                rh_error ignored;
                if (rh_ref_shape_of(shapes, term->shape, &table, &ignored) != RH_OK) return HUGE_VAL;
                rh_ref_level_row_sums(&model->matrices, term->product.electronic,
                                      strength * term->product.coefficient * table.greatest, rows);
            }
        }
        gain += pow(rows[cblas_idamax((int)model->matrices.size, rows, 1)], 2) / 2;
    }
    return gain;
}

/* A well outside the box gets as much room around it as the deepest one has. */
static void include_wells(const rh_ref_model *model, double beta, rh_ref_tree_grids *grids, rh_pool *pool)
{
    const rh_reference_result *alone = &grids->alone;
    rh_ref_shapes shapes = {.model = model, .axes = grids->axes, .pool = pool};
    const double highest = alone->eigenvalues[0] + greatest_gain(model, &shapes, pool) + well_efolds / beta;
    for (size_t grid = 0; grid < model->grid_count && alone->well_count > 0; grid++) {
        rh_ref_axis *axis = &grids->axes[grid];
        const rh_ref_axis first = *axis;
        const double deepest = alone->wells[0].position[grid];
        const double room = fmin(deepest - first.lower, first.upper - deepest);
        const rh_coordinate *coordinate = &model->input->coordinates[model->grid_axes[grid]];
        for (const rh_understood_well *well = alone->wells; well < alone->wells + alone->well_count; well++) {
            if (well->energy > highest) continue;
            axis->lower = fmin(axis->lower, well->position[grid] - room);
            axis->upper = fmax(axis->upper, well->position[grid] + room);
        }
        if (coordinate->boundary != RH_OPEN) axis->lower = fmax(axis->lower, coordinate->lower);
        if (coordinate->boundary != RH_OPEN) axis->upper = fmin(axis->upper, coordinate->upper);
        axis->count = (size_t)round((double)first.count * (axis->upper - axis->lower) / (first.upper - first.lower));
    }
}

rh_status rh_ref_find_tree_grids(const rh_ref_problem *problem, rh_ref_model *model, double beta, double tolerance,
                                 rh_ref_tree_grids *grids, rh_error *error)
{
    *grids = (rh_ref_tree_grids){.least_gain = 1};
    if (model->grid_count == 0) return RH_OK;
    const rh_case *input = model->input;
    rh_case alone = {.path = input->path,
                     .name = input->name,
                     .beta = beta,
                     .levels = input->levels,
                     .dimension = model->grid_count,
                     .curves = input->curves,
                     .curve_count = input->curve_count};
    rh_graph_init(&alone.graph);
    rh_pool pool = {0};
    const rh_status status = make_case(model, &alone, &pool)
                                 ? solve_alone(problem, &alone, tolerance, grids, &pool, error)
                                 : (rh_status)RH_OUT_OF_MEMORY(error);
    if (status == RH_OK) include_wells(model, beta, grids, &pool);
    rh_graph_free(&alone.graph);
    rh_pool_free(&pool);
    return status;
}

rh_ref_axis rh_ref_axis_at_rung(const rh_ref_model *model, const rh_ref_tree_grids *grids, size_t grid, size_t rung)
{
    const rh_coordinate *coordinate = &model->input->coordinates[model->grid_axes[grid]];
    rh_ref_axis axis = grids->axes[grid];
    const double length = axis.upper - axis.lower, margin = length * (pow(wider_per_rung, (double)rung) - 1) / 2;
    const bool is_open = coordinate->boundary == RH_OPEN;
    axis.lower = fmax(axis.lower - margin, is_open ? -HUGE_VAL : fmin(coordinate->lower, axis.lower));
    axis.upper = fmin(axis.upper + margin, is_open ? HUGE_VAL : fmax(coordinate->upper, axis.upper));
    axis.count =
        (size_t)ceil((double)axis.count * pow(finer_per_rung, (double)rung) * (axis.upper - axis.lower) / length);
    return axis;
}
