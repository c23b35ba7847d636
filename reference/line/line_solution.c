#include "reference/line/line_solution.h"

#include "reference/line/edges.h"
#include "reference/line/quantum_state.h"
#include "reference/line/ring_state.h"
#include "reference/observables/estimator_table.h"
#include "reference/survey/confinement.h"

#include <float.h>
#include <math.h>
#include <string.h>

static const double negligible_margin = 8; /* e-folds more for each block that is dropped, as there are many */
/* Of the action to a place in the tail, up to this share lies in the flight of one leg of the way. */
static const double leg_share = 0.25;

/* The large things, which do not outlast the solve. */
typedef struct {
    const rh_ref_problem *problem;
    rh_ref_profile profile;
    rh_ref_elements elements;
    rh_ref_basis basis;
    rh_ref_line_state state;
    rh_ref_ensemble ensemble;
    double energy_gap; /* between the two lowest states */
    rh_pool pool;
} stages;

/* The states without heat have elements of their own, which are few. */
static rh_status find_levels(const rh_ref_problem *problem, const rh_ref_survey *survey, const rh_ref_line_spec *spec,
                             rh_ref_estimate *estimates, rh_pool *pool, rh_error *error)
{
    rh_ref_problem quantum = rh_ref_without_beads(problem);
    quantum.quantities.count = 0;
    const rh_ref_profile_spec cold = {.climate = {.problem = &quantum, .energy = spec->top_energy, .beta = HUGE_VAL},
                                      .efolds = spec->efolds};
    rh_ref_profile profile;
    rh_ref_elements elements;
    rh_ref_line_levels levels;
    RH_TRY(rh_ref_profile_make(survey, cold, &profile, pool, error));
    RH_TRY(rh_ref_elements_make(&profile, spec->degree, spec->limit, &elements, pool, error));
    RH_TRY(rh_ref_line_levels_find(&profile, &elements, spec->limit, &levels, pool, error));
    for (size_t i = 0; i < problem->settings.eigenvalues; i++)
        estimates[i] = (rh_ref_estimate){
            .value = levels.values[i], .sensitivity = levels.values[i] - levels.bottom, .rounding = levels.rounding};
    return RH_OK;
}

static double negligible_share(const rh_ref_profile *profile)
{
    double farthest = 0;
    for (size_t i = 0; i < profile->panels.count; i++) {
        const rh_ref_panel *panel = &profile->panels.items[i];
        if (rh_ref_profile_keeps(profile, panel)) farthest = fmax(farthest, panel->action - panel->efolds);
    }
    return exp(-profile->efolds - negligible_margin - leg_share * farthest);
}

/* rho[point][level][level], times the weight of each point. They all lie in that element. */
static bool find_rho(const stages *made, size_t element, const rh_ref_quadrature_point *points, size_t count,
                     double complex *rho)
{
    const rh_ref_problem *problem = made->problem;
    const size_t levels = problem->levels, area = levels * levels;
    if (!rh_ref_basis_diagonal(&made->basis, &made->state.kernel, element, points, count, rho)) return false;
    for (size_t point = 0; rh_ref_is_ring(problem) && point < count; point++, rho += area) {
        const double position[RH_REF_AXES] = {points[point].position};
        const bool is_finite = rh_ref_electronic_load(problem->electronic, position);
        if (is_finite) rh_ref_link_evaluate(&problem->link, made->state.energy_origin);
        const double complex *kernel = memcpy(problem->electronic->vectors, rho, area * sizeof *rho);
        memset(rho, 0, area * sizeof *rho);
        for (size_t i = 0; is_finite && i < area * levels; i++)
            rho[i / levels] += problem->link.matrices[i / area * levels + i % levels] *
                               kernel[i % levels * levels + i % area / levels];
    }
    return true;
}

static bool make_ensemble(stages *made)
{
    const rh_ref_elements *elements = &made->elements;
    const rh_ref_line_state *state = &made->state;
    const size_t area = made->problem->levels * made->problem->levels, numbers = elements->point_count * area;
    double *positions = RH_NEW(&made->pool, double, elements->point_count), blur = 0;
    made->ensemble = (rh_ref_ensemble){.problem = made->problem,
                                       .beta = made->problem->beta,
                                       .point_count = elements->point_count,
                                       .positions = positions,
                                       .rho = RH_NEW(&made->pool, double complex, numbers),
                                       .energy_origin = state->energy_origin,
                                       .log_z = state->log_z,
                                       .energies = state->energies,
                                       .energy_rounding = state->energy_rounding};
    if (made->pool.failed) return false;
    for (size_t i = 0; i < elements->count; i++) {
        const rh_ref_element *element = &elements->items[i];
        if (!find_rho(made, i, elements->points + element->first_point, element->end_point - element->first_point,
                      made->ensemble.rho + element->first_point * area))
            return false;
        for (size_t point = element->first_point; point < element->end_point; point++) {
            positions[point] = elements->points[point].position;
            blur +=
                fabs(rh_ref_density_at(&made->ensemble, point) * positions[point]) / (element->upper - element->lower);
        }
    }
    /* Rounding misplaces weight through the positions and through the energies as well. */
    made->ensemble.weight_rounding =
        state->weight_rounding + DBL_EPSILON * blur +
        state->energy_rounding * fmin(made->problem->beta, 1 / fmax(made->energy_gap, DBL_MIN));
    return true;
}

static bool find_density(stages *made, rh_ref_cells cells, rh_ref_line_solution *solution, rh_pool *pool)
{
    const size_t levels = made->problem->levels, area = levels * levels;
    double complex *rho = RH_NEW(&made->pool, double complex, area);
    double *density = RH_NEW(pool, double, cells.count *levels);
    if (!rho || !density) return false;
    solution->density = (rh_ref_field){.dimension = 1, .axes = {cells}, .depth = levels, .values = density};
    for (size_t cell = 0, i = 0; cell < cells.count; cell++) {
        const double position = rh_ref_cell_centre(cells, cell);
        while (i + 1 < made->elements.count && made->elements.items[i].upper < position)
            i++;
        const rh_ref_element *element = &made->elements.items[i];
        const rh_ref_quadrature_point point = {
            .position = position,
            .weight = 1,
            .local = 2 * (position - element->lower) / (element->upper - element->lower) - 1};
        if (fabs(point.local) > 1) continue;
        if (!find_rho(made, i, &point, 1, rho)) return false;
        for (size_t level = 0; level < levels; level++)
            density[level * cells.count + cell] = creal(rho[level * (levels + 1)]);
    }
    return true;
}

static rh_status measure(stages *made, rh_ref_line_solution *solution, rh_error *error)
{
    const rh_ref_elements *elements = &made->elements;
    const size_t nodes = elements->count * elements->degree;
    if (!make_ensemble(made)) return RH_OUT_OF_MEMORY(error);
    RH_TRY(rh_ref_estimate_all(&made->ensemble, solution->estimates, error));
    for (size_t i = 0; i < made->problem->quantities.count; i++)
        solution->estimates[i].unseen = made->profile.unseen[i];
    solution->left_out = made->profile.lost_weight + elements->rough_weight + exp(-made->profile.efolds);
    rh_ref_line_box_weight(elements, &made->ensemble, &solution->at_box);
    rh_ref_line_undefined(elements, &made->ensemble, &solution->undefined);
    solution->grid = (rh_reference_grid){.points = {nodes},
                                         .lower = {elements->items[0].lower},
                                         .upper = {elements->items[elements->count - 1].upper},
                                         .functions = nodes * made->problem->levels,
                                         .solver = RH_SOLVER_ELEMENTS};
    return RH_OK;
}

static rh_status solve(stages *made, const rh_ref_survey *survey, const rh_ref_line_spec *spec,
                       rh_ref_line_solution *solution, rh_pool *pool, rh_error *error)
{
    const rh_ref_problem *problem = made->problem;
    rh_ref_estimate *levels = solution->estimates + problem->quantities.count;
    RH_TRY(find_levels(problem, survey, spec, levels, &made->pool, error));
    if (!rh_ref_is_ring(problem)) RH_TRY(rh_ref_check_confinement(problem, survey, levels[0].value, error));
    made->energy_gap = levels[1].value - levels[0].value;
    const rh_ref_profile_spec thermal = {
        .climate = {.problem = problem, .energy = levels[0].value, .beta = problem->beta}, .efolds = spec->efolds};
    RH_TRY(rh_ref_profile_make(survey, thermal, &made->profile, &made->pool, error));
    RH_TRY(rh_ref_elements_make(&made->profile, spec->degree, spec->limit, &made->elements, &made->pool, error));
    made->basis = rh_ref_basis_of(&made->elements);
    const rh_ref_line_task task = {.profile = &made->profile,
                                   .basis = &made->basis,
                                   .negligible = negligible_share(&made->profile),
                                   .limit = spec->limit};
    RH_TRY((rh_ref_is_ring(problem) ? rh_ref_line_ring_state : rh_ref_line_quantum_state)(&task, &made->state,
                                                                                          &made->pool, error));
    RH_TRY(measure(made, solution, error));
    return !spec->density_at.count || find_density(made, spec->density_at, solution, pool) ? RH_OK
                                                                                           : RH_OUT_OF_MEMORY(error);
}

rh_status rh_ref_solve_on_line(const rh_ref_problem *problem, const rh_ref_survey *survey, const rh_ref_line_spec *spec,
                               rh_ref_line_solution *solution, rh_pool *pool, rh_error *error)
{
    const double start = rh_seconds();
    *solution = (rh_ref_line_solution){
        .estimates = RH_NEW(pool, rh_ref_estimate, problem->quantities.count + problem->settings.eigenvalues)};
    if (!solution->estimates) return RH_OUT_OF_MEMORY(error);
    stages made = {.problem = problem};
    const rh_status status = solve(&made, survey, spec, solution, pool, error);
    rh_ref_banded_free(&made.state.kernel);
    rh_pool_free(&made.pool);
    solution->grid.seconds = rh_seconds() - start;
    return status;
}
