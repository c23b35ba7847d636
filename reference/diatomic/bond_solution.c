/* A grid knows V and the observables only at its points. What they do in between, as at a narrow peak or at the knots
 * of a spline, shows when the same density is averaged again on many more points. */
#include "reference/diatomic/bond_solution.h"

#include "reference/linalg/legendre.h"
#include "reference/observables/average.h"
#include "reference/observables/estimator_table.h"

#include <math.h>

enum { PANEL_POINTS = 8, LEAST_PANELS = 512 };
static const double unseen_safety = 2;
/* An error d in V moves an average by at most beta d spreads. A spread may be 1.4 sensitivities, and a variance counts
 * it twice. */
static const double average_leverage = 2, variance_leverage = 4;
/* For each J, in the cube and in the square of the matrix's size. */
static const double quantum_flops = 6, ring_flops = 20, quantum_matrices = 4, ring_matrices = 10;

rh_ref_cost rh_ref_bond_cost(const rh_ref_problem *problem, const rh_ref_bond_solution *planned)
{
    const double levels = (double)problem->levels, size = (double)planned->grid.function_count * levels;
    const double parts = (double)problem->parts, waves = (double)planned->waves;
    const bool is_ring = rh_ref_is_ring(problem);
    const double matrices = (is_ring ? ring_matrices : quantum_matrices) * parts * size * size;
    const double densities = 2 * ((waves + PANEL_POINTS) * size + PANEL_POINTS * LEAST_PANELS * levels) * levels;
    return (rh_ref_cost){.bytes = sizeof(double) * (matrices + densities),
                         .flops = waves * (is_ring ? ring_flops : quantum_flops) * parts * parts * pow(size, 3)};
}

double rh_ref_effect_of_potential(const rh_ref_problem *problem, const rh_ref_estimate *estimates, size_t index,
                                  double size)
{
    if (index >= problem->quantities.count) return size;
    const rh_quantity_kind kind = problem->quantities.items[index].kind;
    if (kind == RH_LOG_Z) return problem->beta * size;
    return (kind == RH_HEAT_CAPACITY ? variance_leverage : average_leverage) * problem->beta * size *
           estimates[index].sensitivity;
}

static size_t panels_of(const rh_ref_radial_grid *grid, const rh_ref_radial_element *element)
{
    const double share = (element->upper - element->lower) / (grid->upper - grid->lower);
    return element->is_margin ? 0 : element->degree + (size_t)(LEAST_PANELS * share);
}

/* The panels crowd towards an element's ends, as its points do. False if memory runs out. */
static bool spread_out(const rh_ref_radial_grid *grid, const rh_ref_ensemble *coarse, rh_ref_ensemble *fine,
                       rh_pool *pool)
{
    const size_t area = coarse->problem->levels * coarse->problem->levels;
    const rh_ref_radial_element *const end = grid->elements + grid->element_count;
    const rh_ref_rule rule = rh_ref_gauss_rule(PANEL_POINTS);
    *fine = *coarse;
    fine->point_count = 0;
    for (const rh_ref_radial_element *element = grid->elements; element < end; element++)
        fine->point_count += PANEL_POINTS * panels_of(grid, element);
    double *position = RH_NEW(pool, double, fine->point_count);
    double complex *rho = fine->rho = RH_NEW(pool, double complex, fine->point_count *area);
    fine->positions = position;
    if (pool->failed) return false;
    for (const rh_ref_radial_element *element = grid->elements; element < end; element++) {
        const size_t panels = panels_of(grid, element);
        const double half = (element->upper - element->lower) / 2;
        for (size_t i = 0; i < PANEL_POINTS * panels; i++, position++, rho += area) {
            const size_t panel = i / PANEL_POINTS, node = i % PANEL_POINTS;
            const double width = M_PI / (double)panels, angle = width * ((double)panel + (1 + rule.nodes[node]) / 2);
            *position = element->lower + half * (1 - cos(angle));
            rh_ref_radial_density(grid, coarse->rho, area, *position, rho);
            for (size_t k = 0; k < area; k++)
                rho[k] *= half * sin(angle) * width / 2 * rule.weights[node];
        }
    }
    return true;
}

static rh_status measure_unseen(const rh_ref_problem *problem, rh_ref_bond_solution *solution, rh_pool *scratch,
                                rh_error *error)
{
    const rh_ref_ensemble *coarse = &solution->sum.ensemble;
    rh_ref_ensemble fine;
    rh_ref_estimate *again = RH_NEW(scratch, rh_ref_estimate, problem->quantities.count), on_coarse, on_fine;
    if (!again || !spread_out(&solution->grid, coarse, &fine, scratch)) return RH_OUT_OF_MEMORY(error);
    RH_TRY(rh_ref_average(coarse, RH_REF_THE_POTENTIAL, &on_coarse, scratch, error));
    RH_TRY(rh_ref_average(&fine, RH_REF_THE_POTENTIAL, &on_fine, scratch, error));
    /* Where an observable has no value, interpolation may put a trace of density that is not there. */
    const rh_status status = rh_ref_estimate_all(&fine, again, error);
    if (status == RH_FAILED) return status;
    const double in_potential = fabs(on_fine.value - on_coarse.value);
    for (size_t i = 0; i < rh_ref_bond_estimate_count(problem); i++) {
        rh_ref_estimate *estimate = &solution->estimates[i];
        const double own =
            status == RH_OK && i < problem->quantities.count ? fabs(again[i].value - estimate->value) : 0;
        estimate->unseen = unseen_safety * own +
                           rh_ref_effect_of_potential(problem, solution->estimates, i, unseen_safety * in_potential);
    }
    return RH_OK;
}

rh_status rh_ref_solve_bond(const rh_ref_problem *problem, double origin, rh_ref_bond_solution *solution,
                            rh_error *error)
{
    const double started = rh_seconds();
    rh_pool *pool = &solution->pool;
    solution->estimates = RH_NEW(pool, rh_ref_estimate, rh_ref_bond_estimate_count(problem));
    if (!rh_ref_lay_radial_grid(&solution->grid, problem->coordinates[0].mass, pool)) return RH_OUT_OF_MEMORY(error);
    rh_ref_radial_terms terms = {.problem = problem, .grid = &solution->grid, .origin = origin};
    RH_TRY(rh_ref_radial_terms_make(&terms, pool, error));
    RH_TRY(rh_ref_sum_rotations(&terms, solution->waves, &solution->sum, pool, error));
    RH_TRY(rh_ref_estimate_all(&solution->sum.ensemble, solution->estimates, error));
    for (size_t n = 0; n < problem->settings.eigenvalues; n++)
        solution->estimates[problem->quantities.count + n] = (rh_ref_estimate){
            .value = solution->sum.eigenvalues[n], .rounding = solution->sum.ensemble.energy_rounding};
    rh_pool scratch = {0};
    const rh_status status = measure_unseen(problem, solution, &scratch, error);
    rh_pool_free(&scratch);
    solution->seconds = rh_seconds() - started;
    return status;
}
