/* Thermal averages from the states. Observables and populations are sum_q Tr[A(q) rho(q)], where rho(q) is the
 * electronic density matrix at the point q. */
#include "reference/traces.h"

#include <float.h>
#include <math.h>
#include <string.h>

static const double NO_WEIGHT = 1e-24;  /* a state with less adds nothing to any sum */
static const double NO_DENSITY = 1e-12; /* an observable need not be finite at a point with less */

typedef struct {
    const rh_ref_operator *op;
    const rh_ref_spectrum *spectrum;
    const rh_ref_workspace *work;
    double beta, *weights;
    double complex *rho;    /* [point][level][level] */
    double complex *matrix; /* scratch for one observable */
    double *adiabatic;      /* [surface] */
    double log_z, potential_spread;
    rh_ref_thermodynamics thermodynamics;
} ensemble;

rh_ref_pair rh_ref_pair_load(const rh_ref_operator *op, const rh_ref_spectrum *spectrum, const rh_ref_workspace *work,
                             size_t first)
{
    double *const *blocks = work->blocks;
    rh_ref_block_load(op->rows, spectrum->vectors.data + first * op->rows, spectrum->vectors.columns - first,
                      blocks[0]);
    if (!op->problem->settings.beads) return (rh_ref_pair){blocks[0], blocks[0], blocks[0]};
    rh_ref_operator_root(op, work, blocks[0], blocks[1]);
    rh_ref_operator_local(op, 0, 1, blocks[1], blocks[2]);
    return (rh_ref_pair){.state = blocks[0], .right = blocks[1], .left = blocks[2]};
}

static double lane_sum(const double *weights, const double *a, const double *b)
{
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t lane = 0; lane < RH_LANES; lane++)
        sum += weights[lane] * a[lane] * b[lane];
    return sum;
}

static void add_to_rho(const ensemble *e, rh_ref_pair pair, const double *weights)
{
    const size_t levels = e->op->problem->levels, parts = e->op->problem->parts, run = parts * RH_LANES;
    for (size_t row = 0; row < e->op->size; row++)
        for (size_t m = 0; m < levels; m++) {
            const double *a = pair.left + row * run, *b = pair.right + (row - row % levels + m) * run;
            double complex *element = &e->rho[row * levels + m];
            *element += lane_sum(weights, a, b);
            if (parts == 2)
                *element += CMPLX(lane_sum(weights, a + RH_LANES, b + RH_LANES),
                                  lane_sum(weights, a + RH_LANES, b) - lane_sum(weights, a, b + RH_LANES));
        }
}

/* An eigenstate has T psi = (E - V) psi. Until the sums are done, kinetic_variance holds <T^2>. */
static void add_quantum_energies(ensemble *e, const double *state, size_t first, const double *weights)
{
    const rh_ref_operator *op = e->op;
    double *product = e->work->blocks[3], dot[RH_LANES], energies[RH_LANES] = {0}, square[RH_LANES];
    for (size_t lane = 0; lane < RH_LANES && first + lane < e->spectrum->vectors.columns; lane++)
        energies[lane] = e->spectrum->values[first + lane];
    rh_ref_operator_local(op, 0, -1, state, product);
    rh_ref_block_add(op->rows, NULL, energies, state, product);
    rh_ref_block_dot(op->rows, state, product, dot);
    rh_ref_block_dot(op->rows, product, product, square);
    for (size_t lane = 0; lane < RH_LANES; lane++) {
        e->thermodynamics.kinetic += weights[lane] * dot[lane];
        e->thermodynamics.potential += weights[lane] * (energies[lane] - dot[lane]);
        e->thermodynamics.kinetic_variance += weights[lane] * square[lane];
    }
}

static void finish_quantum_energies(ensemble *e)
{
    const double *values = e->spectrum->values;
    double mean = 0;
    for (size_t i = 0; i < e->spectrum->vectors.columns; i++)
        mean += e->weights[i] * (values[i] - values[0]);
    for (size_t i = 0; i < e->spectrum->vectors.columns; i++)
        e->thermodynamics.heat_capacity += e->weights[i] * pow(e->beta * (values[i] - values[0] - mean), 2);
    e->thermodynamics.kinetic_variance -= pow(e->thermodynamics.kinetic, 2);
}

static rh_status sum_states(ensemble *e, rh_error *error)
{
    const rh_ref_spectrum *spectrum = e->spectrum;
    const size_t beads = e->op->problem->settings.beads, count = spectrum->vectors.columns;
    const double *values = spectrum->values;
    e->log_z = rh_ref_spectrum_weights(e->op, spectrum, e->beta, e->weights);
    if (!isfinite(e->log_z))
        return RH_FAIL(error, RH_BAD_INPUT, "%s: the partition function is not positive and finite",
                       e->op->problem->c->path);
    for (size_t first = 0; first < count; first += RH_LANES) {
        RH_TRY(rh_ref_problem_poll(e->op->problem, error));
        double weights[RH_LANES] = {0}, most = 0;
        for (size_t i = first; i < first + RH_LANES && i < count; i++) {
            most = fmax(most, fabs(e->weights[i]));
            weights[i - first] =
                beads ? e->weights[0] * pow(values[i] / values[0], (double)(beads - 1)) / -values[0] : e->weights[i];
        }
        if (most < NO_WEIGHT) continue;
        const rh_ref_pair pair = rh_ref_pair_load(e->op, spectrum, e->work, first);
        add_to_rho(e, pair, weights);
        if (!beads) add_quantum_energies(e, pair.state, first, weights);
    }
    if (beads) return rh_ref_ring_thermodynamics(e->op, spectrum, e->weights, &e->thermodynamics, error);
    finish_quantum_energies(e);
    return RH_OK;
}

static const double complex *rho_at(const ensemble *e, size_t point)
{
    return e->rho + point * e->op->problem->levels * e->op->problem->levels;
}

static double density_at(const ensemble *e, size_t point)
{
    double sum = 0;
    for (size_t l = 0; l < e->op->problem->levels; l++)
        sum += creal(rho_at(e, point)[l * (e->op->problem->levels + 1)]);
    return sum;
}

typedef struct {
    double mean, square, size; /* <A>, <A^2>, and the mean of |A|^2 whichever level is occupied */
} moments;

static void add_moments(const ensemble *e, size_t point, moments *sum)
{
    const size_t n = e->op->problem->levels;
    const double complex *rho = rho_at(e, point), *a = e->matrix;
    const double density = density_at(e, point);
    for (size_t l = 0; l < n; l++)
        for (size_t m = 0; m < n; m++) {
            if (a[l * n + m] == 0) continue;
            sum->mean += creal(a[l * n + m] * rho[m * n + l]);
            sum->size += density * creal(a[l * n + m] * conj(a[l * n + m]));
            for (size_t k = 0; k < n; k++)
                sum->square += creal(a[l * n + m] * a[m * n + k] * rho[k * n + l]);
        }
}

static size_t densest_point(const ensemble *e)
{
    size_t densest = 0;
    for (size_t p = 1; p < e->op->grid->point_count; p++)
        if (density_at(e, p) > density_at(e, densest)) densest = p;
    return densest;
}

/* Of an observable, or of V if `quantity` is NULL. Sums are taken about the value at the densest point, so that a
 * large constant part costs no digits. */
static rh_status average_matrix(const ensemble *e, const rh_quantity *quantity, rh_ref_estimate *estimate,
                                rh_error *error)
{
    const rh_ref_grid *grid = e->op->grid;
    rh_evaluator *evaluator = e->op->problem->site->evaluator;
    const size_t levels = e->op->problem->levels, densest = densest_point(e);
    moments sum = {0};
    double centre = 0;
    for (size_t i = 0; i < grid->point_count; i++) {
        const size_t p = (densest + i) % grid->point_count;
        double position[RH_AXES];
        rh_ref_grid_position(grid, grid->cell_of[p], position);
        if (!(quantity ? rh_evaluate_observable(evaluator, quantity->index, position, e->matrix)
                       : rh_evaluate_potential(evaluator, position, e->matrix))) {
            if (density_at(e, p) > NO_DENSITY) return rh_ref_problem_blame(e->op->problem, position, error);
            continue;
        }
        if (i == 0) centre = creal(e->matrix[0]);
        for (size_t l = 0; l < levels; l++)
            e->matrix[l * (levels + 1)] -= centre;
        if (density_at(e, p) != 0) add_moments(e, p, &sum);
    }
    estimate->value = centre + sum.mean;
    estimate->spread = sqrt(fmax(sum.square - sum.mean * sum.mean, 0));
    estimate->swing = fmax(estimate->spread, 1e-2 * sqrt(fabs(sum.size)));
    estimate->rounding = 8 * DBL_EPSILON * (fabs(centre) + sqrt(fabs(sum.size) * (double)grid->point_count));
    return RH_OK;
}

/* Surfaces that coincide have no states of their own, so they share their population equally. */
static void add_adiabatic_populations(const ensemble *e, size_t point)
{
    rh_ref_site *site = e->op->problem->site;
    const size_t n = site->levels;
    const double complex *rho = rho_at(e, point);
    double position[RH_AXES];
    rh_ref_grid_position(e->op->grid, e->op->grid->cell_of[point], position);
    if (!rh_ref_site_load(site, position)) return;
    rh_ref_site_surfaces(site);
    const double same = 64 * DBL_EPSILON * fmax(fabs(site->values[0]), fabs(site->values[n - 1]));
    for (size_t first = 0, end = 0; first < n; first = end) {
        double population = 0;
        do {
            const double complex *state = site->vectors + end * n;
            for (size_t i = 0; i < n * n; i++)
                population += creal(conj(state[i / n]) * rho[i] * state[i % n]);
        } while (++end < n && site->values[end] - site->values[first] <= same);
        for (size_t surface = first; surface < end; surface++)
            e->adiabatic[surface] += population / (double)(end - first);
    }
}

static rh_ref_estimate population_estimate(const ensemble *e, const rh_quantity *quantity)
{
    const bool is_diabatic = quantity->kind == RH_POPULATION;
    double value = is_diabatic ? 0 : e->adiabatic[quantity->index];
    for (size_t p = 0; is_diabatic && p < e->op->grid->point_count; p++)
        value += creal(rho_at(e, p)[quantity->index * (e->op->problem->levels + 1)]);
    const double spread = sqrt(fmax(value * (1 - value), 0));
    return (rh_ref_estimate){value, spread, fmax(spread, 1e-2), 8 * DBL_EPSILON * sqrt((double)e->op->size)};
}

double rh_ref_energy_rounding(const rh_ref_operator *op)
{
    const double range = op->problem->settings.beads ? 8 / op->problem->step : op->top;
    return 2 * DBL_EPSILON * (range + fabs(op->grid->bottom));
}

/* The share of the weight that rounding can misplace: through the energies, and through the points' positions. */
static double weight_rounding(const ensemble *e)
{
    const rh_ref_operator *op = e->op;
    const double *values = e->spectrum->values;
    const double gap = e->spectrum->vectors.columns > 1
                           ? rh_ref_operator_energy(op, values[1]) - rh_ref_operator_energy(op, values[0])
                           : 0;
    double share = rh_ref_energy_rounding(op) * fmin(e->beta, 4 / gap);
    for (const rh_ref_axis *axis = op->grid->axes; axis < op->grid->axes + op->grid->dimension; axis++)
        share += DBL_EPSILON * fabs(axis->lower) / axis->spacing;
    return share;
}

static rh_ref_estimate thermodynamic_estimate(const ensemble *e, rh_quantity_kind kind)
{
    const rh_ref_thermodynamics *t = &e->thermodynamics;
    const double bottom = e->op->grid->bottom, rounding = rh_ref_energy_rounding(e->op);
    const double spread = sqrt(fmax(t->heat_capacity, 0)) / e->beta, swing = fabs(t->kinetic) + spread;
    const double log_z = e->log_z - e->beta * bottom, capacity = fmax(fabs(t->heat_capacity), 1);
    /* A ring's heat capacity is a difference of terms as large as (beta E)^2. */
    const double cancelled = e->op->problem->settings.beads ? pow(e->beta * (t->kinetic + t->potential), 2) : 0;
    switch (kind) {
    case RH_ENERGY: return (rh_ref_estimate){bottom + (t->potential + t->kinetic), spread, swing, rounding};
    case RH_POTENTIAL: return (rh_ref_estimate){bottom + t->potential, e->potential_spread, swing, rounding};
    case RH_KINETIC: return (rh_ref_estimate){t->kinetic, sqrt(fmax(t->kinetic_variance, 0)), swing, rounding};
    case RH_HEAT_CAPACITY: return (rh_ref_estimate){t->heat_capacity, capacity, capacity, 64 * DBL_EPSILON * cancelled};
    default: return (rh_ref_estimate){log_z, fmax(fabs(log_z), 1), fmax(e->beta * t->kinetic, 1), e->beta * rounding};
    }
}

static rh_status estimate_all(ensemble *e, rh_ref_estimate *estimates, rh_error *error)
{
    const rh_ref_problem *problem = e->op->problem;
    if (rh_ref_problem_asks(problem, RH_POTENTIAL)) {
        rh_ref_estimate potential = {0};
        RH_TRY(average_matrix(e, NULL, &potential, error));
        e->potential_spread = potential.spread;
    }
    if (rh_ref_problem_asks(problem, RH_ADIABATIC_POPULATION))
        for (size_t p = 0; p < e->op->grid->point_count; p++)
            add_adiabatic_populations(e, p);
    for (size_t i = 0; i < problem->quantities.count; i++) {
        const rh_quantity *quantity = &problem->quantities.items[i];
        if (quantity->kind == RH_OBSERVABLE)
            RH_TRY(average_matrix(e, quantity, &estimates[i], error));
        else if (quantity->kind & (RH_POPULATION | RH_ADIABATIC_POPULATION))
            estimates[i] = population_estimate(e, quantity);
        else
            estimates[i] = thermodynamic_estimate(e, quantity->kind);
        estimates[i].rounding += weight_rounding(e) * estimates[i].swing;
    }
    return RH_OK;
}

static void sum_density(const ensemble *e, double *density)
{
    const rh_ref_grid *grid = e->op->grid;
    const size_t axis = e->op->problem->settings.density_coordinate, levels = e->op->problem->levels;
    for (size_t p = 0; p < grid->point_count; p++)
        for (size_t l = 0; l < levels; l++)
            density[l * grid->axes[axis].count + rh_ref_grid_place(grid, grid->cell_of[p], axis)] +=
                creal(rho_at(e, p)[l * (levels + 1)]);
}

rh_status rh_ref_traces(const rh_ref_operator *op, const rh_ref_spectrum *spectrum, double beta,
                        rh_ref_estimate *estimates, double *density, rh_error *error)
{
    const size_t levels = op->problem->levels;
    rh_pool pool = {0};
    ensemble e = {.op = op, .spectrum = spectrum, .beta = beta};
    e.weights = RH_NEW(&pool, double, spectrum->vectors.columns);
    e.rho = RH_NEW(&pool, double complex, op->size *levels);
    e.matrix = RH_NEW(&pool, double complex, levels *levels);
    e.adiabatic = RH_NEW(&pool, double, levels);
    e.work = rh_ref_workspaces_new(op, 1, &pool);
    rh_status status = e.work ? RH_OK : RH_OUT_OF_MEMORY(error);
    if (status == RH_OK) status = sum_states(&e, error);
    if (status == RH_OK) status = estimate_all(&e, estimates, error);
    if (status == RH_OK && density) sum_density(&e, density);
    rh_pool_free(&pool);
    return status;
}
