/* Z = Tr[X^N] with X = L K, where K(x, y) is a free bead's Gaussian, taken at the nodes. X^(N-1) = Y and its derivative
 * in b come by repeated squaring, after Klemm and Storer, Aust. J. Phys. 26, 43 (1973). Then
 *
 *     Z' = N Tr[X' Y],    Z'' = N Tr[X'' Y] + N Tr[X' Y'],
 *
 * and the part of Z' that comes from L' is the potential energy's. */
#include "reference/line/ring_state.h"

#include "reference/problem/messages.h"

#include <float.h>
#include <math.h>

static const double late_products = 9, matrices_held = 12; /* in units of the widest; a product is twice as wide */
static const double flops_per_gaussian = 100;
static const double rounding = 32 * DBL_EPSILON; /* for each bead */

typedef struct {
    const rh_ref_line_task *task;
    const rh_ref_problem *problem;
    rh_ref_banded links[RH_REF_LINK_ORDERS], gaussians[RH_REF_LINK_ORDERS]; /* L and K, with their derivatives in b */
    rh_ref_banded step, step_slope, power, power_slope, product;            /* X, X', Y, Y' and scratch */
    double log_scale;                                                       /* the true Y is e^this times `power` */
} ring;

/* result = a b + c d, or without the second product if c is NULL */
static rh_status multiply(const ring *work, const rh_ref_banded *const factors[4], rh_ref_banded *result,
                          rh_error *error)
{
    RH_TRY(rh_ref_problem_poll(work->problem, error));
    const rh_ref_band_sum sum = {.terms = {{.factor = 1, .left = factors[0], .right = factors[1]},
                                           {.factor = 1, .left = factors[2], .right = factors[3]}},
                                 .negligible = work->task->negligible};
    return rh_ref_banded_evaluate(&sum, result) ? RH_OK : RH_OUT_OF_MEMORY(error);
}

#define FACTORS(...) ((const rh_ref_banded *const[4]){__VA_ARGS__})

static double least_surface(const rh_ref_elements *elements)
{
    double least = HUGE_VAL;
    for (size_t point = 0; point < elements->point_count; point++) {
        const double position[RH_REF_AXES] = {elements->points[point].position};
        least = fmin(least, rh_ref_lowest_surface(elements->problem, position));
    }
    return least;
}

static bool make_links(ring *work, double origin, rh_pool *pool)
{
    const rh_ref_problem *problem = work->problem;
    const rh_ref_elements *elements = work->task->basis->elements;
    const size_t area = problem->levels * problem->levels, numbers = elements->point_count * area;
    double complex *matrices = rh_pool_alloc(pool, RH_REF_LINK_ORDERS * numbers, sizeof *matrices);
    if (!matrices) return false;
    for (size_t point = 0; point < elements->point_count; point++) {
        const double position[RH_REF_AXES] = {elements->points[point].position};
        if (!rh_ref_electronic_load(problem->electronic, position)) continue;
        rh_ref_link_evaluate(&problem->link, origin);
        for (size_t i = 0; i < RH_REF_LINK_ORDERS * area; i++)
            matrices[i / area * numbers + point * area + i % area] = problem->link.matrices[i];
    }
    for (size_t order = 0; order < RH_REF_LINK_ORDERS; order++)
        if (!rh_ref_basis_project(work->task->basis, matrices + order * numbers, &work->links[order])) return false;
    return true;
}

/* How far so many free steps reach. */
static double flight(const ring *work, double steps)
{
    const double variance = steps * work->problem->link.bead_beta / work->problem->coordinates[0].mass;
    return sqrt(-2 * log(work->task->negligible) * variance);
}

static double period_of(const rh_ref_problem *problem)
{
    const rh_coordinate *coordinate = &problem->coordinates[0];
    return coordinate->boundary == RH_PERIODIC ? coordinate->upper - coordinate->lower : 0;
}

/* To each side. */
static double windings(const ring *work)
{
    return period_of(work->problem) > 0 ? floor(flight(work, 1) / period_of(work->problem) + 0.5) : 0;
}

/* K = sqrt(m / 2 pi b) exp(-u), with u = m d^2 / 2b. */
static void find_gaussian(const ring *work, double distance, long turns, double values[RH_REF_LINK_ORDERS])
{
    const double mass = work->problem->coordinates[0].mass, b = work->problem->link.bead_beta;
    const double period = period_of(work->problem), peak = sqrt(mass / (2 * M_PI * b));
    if (period > 0) distance = remainder(distance, period);
    for (long turn = -turns; turn <= turns; turn++) {
        const double d = distance + (double)turn * period, u = mass * d * d / (2 * b), value = peak * exp(-u);
        values[0] += value;
        values[1] += value * (u - 0.5) / b;
        values[2] += value * (u * u - 3 * u + 0.75) / (b * b);
    }
}

static void add_gaussians_between(const ring *work, size_t row, size_t column, long turns)
{
    const rh_ref_basis *basis = work->task->basis;
    const rh_ref_element *to = &basis->elements->items[row], *from = &basis->elements->items[column];
    rh_ref_node from_nodes[RH_REF_LONGEST_RULE];
    for (size_t j = 0; j < basis->rule.count; j++)
        from_nodes[j] = rh_ref_basis_node(basis, column, j);
    for (size_t i = 0; i < basis->rule.count; i++) {
        const rh_ref_node to_node = rh_ref_basis_node(basis, row, i);
        const double offset = to->lower - from->lower + (to->upper - to->lower) * (basis->rule.nodes[i] + 1) / 2;
        for (size_t j = 0; j < basis->rule.count; j++) {
            double values[RH_REF_LINK_ORDERS] = {0};
            find_gaussian(work, offset - (from->upper - from->lower) * (basis->rule.nodes[j] + 1) / 2, turns, values);
            for (size_t order = 0; order < RH_REF_LINK_ORDERS; order++)
                rh_ref_basis_add(basis, to_node, from_nodes[j], values[order] / (to_node.height * from_nodes[j].height),
                                 &work->gaussians[order]);
        }
    }
}

static bool make_gaussians(ring *work, rh_pool *pool)
{
    const rh_ref_basis *basis = work->task->basis;
    size_t *reach = RH_NEW(pool, size_t, basis->shape.count);
    if (!reach) return false;
    for (size_t row = 0; row < basis->shape.count; row++)
        reach[row] = rh_ref_elements_reach(basis->elements, row, flight(work, 1));
    for (size_t order = 0; order < RH_REF_LINK_ORDERS; order++)
        if (!rh_ref_banded_zeros(&work->gaussians[order], basis->shape, reach, 0)) return false;
    const long turns = (long)windings(work);
    for (size_t row = 0; row < basis->shape.count; row++)
        for (size_t place = 0; place < work->gaussians[0].rows[row].count; place++)
            add_gaussians_between(work, row, rh_ref_banded_column(&work->gaussians[0], row, place), turns);
    return true;
}

/* Y becomes Y times `by`, which may be Y itself. */
static rh_status advance(ring *work, const rh_ref_banded *by, const rh_ref_banded *by_slope, rh_error *error)
{
    const bool needs_slope = work->problem->needs & RH_REF_NEEDS_ENERGY_VARIANCE;
    if (needs_slope)
        RH_TRY(multiply(work, FACTORS(&work->power_slope, by, &work->power, by_slope), &work->power_slope, error));
    RH_TRY(multiply(work, FACTORS(&work->power, by), &work->power, error));
    const double largest = rh_ref_banded_largest(&work->power);
    rh_ref_banded_scale(&work->power, 1 / largest);
    rh_ref_banded_scale(&work->power_slope, 1 / largest);
    work->log_scale += log(largest);
    return RH_OK;
}

static rh_status raise_step(ring *work, rh_error *error)
{
    const rh_ref_basis *basis = work->task->basis;
    const size_t exponent = work->problem->settings.beads - 1;
    if (!rh_ref_banded_zeros(&work->power, basis->shape, NULL, 0) ||
        !rh_ref_banded_zeros(&work->power_slope, basis->shape, NULL, 0))
        return RH_OUT_OF_MEMORY(error);
    rh_ref_basis_add_identity(basis, &work->power);
    for (size_t bit = RH_MAX_BEADS; bit > 0; bit /= 2) {
        work->log_scale *= 2;
        if (exponent >= 2 * bit) RH_TRY(advance(work, &work->power, &work->power_slope, error));
        if (exponent & bit) RH_TRY(advance(work, &work->step, &work->step_slope, error));
    }
    return RH_OK;
}

/* Tr[L K Y], with those derivatives of L and K. */
static rh_status trace_with(ring *work, size_t link_order, size_t gaussian_order, double *trace, rh_error *error)
{
    RH_TRY(multiply(work, FACTORS(&work->links[link_order], &work->gaussians[gaussian_order]), &work->product, error));
    *trace = rh_ref_banded_trace(&work->product, &work->power);
    return RH_OK;
}

static rh_status find_averages(ring *work, rh_ref_line_state *state, rh_error *error)
{
    const rh_ref_problem *problem = work->problem;
    const double beta = problem->beta, beads = (double)problem->settings.beads, parts = (double)problem->parts;
    double traces[RH_REF_LINK_ORDERS][RH_REF_LINK_ORDERS];
    for (size_t of_link = 0; of_link < RH_REF_LINK_ORDERS; of_link++)
        for (size_t of_gaussian = 0; of_link + of_gaussian < RH_REF_LINK_ORDERS; of_gaussian++)
            RH_TRY(trace_with(work, of_link, of_gaussian, &traces[of_link][of_gaussian], error));
    const double z = traces[0][0], potential = -traces[1][0] / z, kinetic = -traces[0][1] / z;
    if (!(z > 0 && isfinite(z))) return rh_ref_refuse_partition_function(problem, error);
    const double pairs = problem->needs & RH_REF_NEEDS_ENERGY_VARIANCE
                             ? rh_ref_banded_trace(&work->step_slope, &work->power_slope)
                             : (double)NAN;
    const double second = (traces[2][0] + 2 * traces[1][1] + traces[0][2] + pairs) / z;
    state->log_z = log(z / parts) + work->log_scale;
    state->energies = (rh_ref_energies){.potential = potential,
                                        .kinetic = kinetic,
                                        .kinetic_variance = traces[0][2] / z - kinetic * kinetic,
                                        .heat_capacity = beta * beta * (second / beads - pow(potential + kinetic, 2))};
    state->weight_rounding = rounding * beads;
    state->energy_rounding = state->weight_rounding / beta + rounding * fabs(state->energy_origin);
    const rh_ref_band_sum kernel = {
        .terms = {{.factor = parts / z, .left = &work->gaussians[0], .right = &work->power}}, .is_near_only = true};
    return rh_ref_banded_evaluate(&kernel, &state->kernel) ? RH_OK : RH_OUT_OF_MEMORY(error);
}

static rh_status check_cost(const ring *work, rh_error *error)
{
    const rh_ref_basis *basis = work->task->basis;
    const rh_ref_cost widest =
        rh_ref_line_product_cost(basis, flight(work, ceil((double)work->problem->settings.beads / 2)), 0);
    const double gaussians = rh_ref_line_product_cost(basis, flight(work, 1), 0).bytes / sizeof(double);
    const rh_ref_cost cost = {.bytes = matrices_held * widest.bytes,
                              .flops = late_products * widest.flops +
                                       flops_per_gaussian * gaussians * (2 * windings(work) + 1)};
    return rh_ref_cost_exceeds(cost, work->task->limit) ? rh_ref_refuse_cost(work->problem, cost, error) : RH_OK;
}

static rh_status close_ring(ring *work, rh_ref_line_state *state, rh_pool *pool, rh_error *error)
{
    const rh_ref_banded *links = work->links, *gaussians = work->gaussians;
    RH_TRY(check_cost(work, error));
    state->energy_origin = least_surface(work->task->basis->elements);
    if (!make_links(work, state->energy_origin, pool) || !make_gaussians(work, pool)) return RH_OUT_OF_MEMORY(error);
    RH_TRY(multiply(work, FACTORS(&links[0], &gaussians[0]), &work->step, error));
    RH_TRY(multiply(work, FACTORS(&links[1], &gaussians[0], &links[0], &gaussians[1]), &work->step_slope, error));
    RH_TRY(raise_step(work, error));
    return find_averages(work, state, error);
}

rh_status rh_ref_line_ring_state(const rh_ref_line_task *task, rh_ref_line_state *state, rh_pool *pool, rh_error *error)
{
    ring work = {.task = task, .problem = task->basis->elements->problem};
    *state = (rh_ref_line_state){0};
    const rh_status status = close_ring(&work, state, pool, error);
    rh_ref_banded *const made[] = {&work.step, &work.step_slope, &work.power, &work.power_slope, &work.product};
    for (size_t i = 0; i < sizeof made / sizeof made[0]; i++)
        rh_ref_banded_free(made[i]);
    for (size_t order = 0; order < RH_REF_LINK_ORDERS; order++) {
        rh_ref_banded_free(&work.links[order]);
        rh_ref_banded_free(&work.gaussians[order]);
    }
    return status;
}
