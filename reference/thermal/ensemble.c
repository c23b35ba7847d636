#include "reference/thermal/ensemble.h"

#include "reference/problem/messages.h"
#include "reference/thermal/ring_energies.h"
#include "reference/thermal/state_block.h"

#include <float.h>
#include <math.h>

/* Rounding in the energies moves weight by beta times itself; or, when it is cold, by this over the first gap. */
static const double gap_mixing = 4;

typedef struct {
    rh_ref_ensemble *ensemble;
    const rh_ref_operator *op;
    const rh_ref_spectrum *spectrum;
    double *weights; /* [state]: its probability */
} state_sum;

static double lane_sum(const double *weights, const double *a, const double *b)
{
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t lane = 0; lane < RH_REF_LANES; lane++)
        sum += weights[lane] * a[lane] * b[lane];
    return sum;
}

/* rho_lm(q) += sum_i weight_i ket_i(q, l) conj(bra_i(q, m)) */
static void add_to_rho(const state_sum *sum, rh_ref_state_block states, const double *weights)
{
    const size_t levels = sum->op->problem->levels, parts = sum->op->problem->parts, run = parts * RH_REF_LANES;
    for (size_t row = 0; row < sum->op->size; row++)
        for (size_t column = 0; column < levels; column++) {
            const double *ket = states.ket + row * run, *bra = states.bra + (row - row % levels + column) * run;
            double complex *element = &sum->ensemble->rho[row * levels + column];
            *element += lane_sum(weights, ket, bra);
            if (parts == 1) continue;
            const double *imaginary_ket = ket + RH_REF_LANES, *imaginary_bra = bra + RH_REF_LANES;
            *element += CMPLX(lane_sum(weights, imaginary_ket, imaginary_bra),
                              lane_sum(weights, imaginary_ket, bra) - lane_sum(weights, ket, imaginary_bra));
        }
}

/* An eigenstate has T psi = (E - V) psi. Until the sums are done, kinetic_variance holds <T^2>. */
static void add_quantum_energies(const state_sum *sum, const double *states, size_t first, const double *weights,
                                 double *scratch)
{
    const rh_ref_operator *op = sum->op;
    double values[RH_REF_LANES] = {0}, kinetic[RH_REF_LANES], kinetic_square[RH_REF_LANES];
    for (size_t lane = 0; lane < RH_REF_LANES && first + lane < rh_ref_state_count(sum->spectrum); lane++)
        values[lane] = sum->spectrum->values[first + lane];
    rh_ref_pointwise_apply(&op->local.potential, -1, states, scratch);
    rh_ref_block_add(op->rows, values, states, scratch);
    rh_ref_block_dot(op->rows, states, scratch, kinetic);
    rh_ref_block_dot(op->rows, scratch, scratch, kinetic_square);
    for (size_t lane = 0; lane < RH_REF_LANES; lane++) {
        sum->ensemble->energies.kinetic += weights[lane] * kinetic[lane];
        sum->ensemble->energies.potential += weights[lane] * (values[lane] - kinetic[lane]);
        sum->ensemble->energies.kinetic_variance += weights[lane] * kinetic_square[lane];
    }
}

/* C = beta^2 (<E^2> - <E>^2) */
static void finish_quantum_energies(const state_sum *sum)
{
    const double *values = sum->spectrum->values, *weights = sum->weights;
    const size_t count = rh_ref_state_count(sum->spectrum);
    double mean = 0;
    for (size_t i = 0; i < count; i++)
        mean += weights[i] * (values[i] - values[0]);
    for (size_t i = 0; i < count; i++)
        sum->ensemble->energies.heat_capacity +=
            weights[i] * pow(sum->ensemble->beta * (values[i] - values[0] - mean), 2);
    sum->ensemble->energies.kinetic_variance -= pow(sum->ensemble->energies.kinetic, 2);
}

static void restore_remote_levels(const state_sum *sum)
{
    const size_t levels = sum->op->problem->levels;
    const double *scales = sum->op->local.amplitude_scales;
    for (size_t row = 0; row < sum->op->size; row++)
        for (size_t column = 0; column < levels; column++)
            sum->ensemble->rho[row * levels + column] *= scales[row] * scales[row - row % levels + column];
}

static rh_status sum_states(const state_sum *sum, const rh_ref_workspace *work, rh_error *error)
{
    const rh_ref_operator *op = sum->op;
    const rh_ref_spectrum *spectrum = sum->spectrum;
    const bool is_ring = rh_ref_is_ring(op->problem);
    for (size_t first = 0; first < rh_ref_state_count(spectrum); first += RH_REF_LANES) {
        RH_TRY(rh_ref_problem_poll(op->problem, error));
        double weights[RH_REF_LANES] = {0};
        if (!rh_ref_state_block_weights(op, spectrum, sum->weights, first, weights)) continue;
        const rh_ref_state_block states = rh_ref_state_block_load(op, spectrum, work, first);
        add_to_rho(sum, states, weights);
        if (!is_ring) add_quantum_energies(sum, states.state, first, weights, work->blocks[3]);
    }
    if (is_ring) return rh_ref_ring_energies(op, spectrum, sum->weights, work, &sum->ensemble->energies, error);
    finish_quantum_energies(sum);
    restore_remote_levels(sum);
    return RH_OK;
}

double rh_ref_thermal_leverage(double beta, double first_gap)
{
    return fmin(beta, gap_mixing / first_gap);
}

/* The share of the weight that rounding can misplace: through the energies, and through the points' positions. */
static double weight_rounding(const rh_ref_operator *op, const rh_ref_spectrum *spectrum, double beta)
{
    const rh_ref_mesh *mesh = &op->grid->mesh;
    const double *values = spectrum->values;
    const double gap = rh_ref_state_count(spectrum) > 1
                           ? rh_ref_operator_energy(op, values[1]) - rh_ref_operator_energy(op, values[0])
                           : 0;
    double share = rh_ref_operator_rounding(op) * rh_ref_thermal_leverage(beta, gap);
    for (const rh_ref_mesh_axis *axis = mesh->axes; axis < mesh->axes + mesh->dimension; axis++)
        share += DBL_EPSILON * fabs(axis->lower) / axis->spacing;
    return share;
}

rh_status rh_ref_ensemble_make(const rh_ref_operator *op, const rh_ref_spectrum *spectrum, double beta,
                               rh_ref_ensemble *ensemble, rh_pool *pool, rh_error *error)
{
    const size_t rho_size = op->size * op->problem->levels;
    *ensemble = (rh_ref_ensemble){.problem = op->problem,
                                  .beta = beta,
                                  .point_count = op->grid->point_count,
                                  .grid = op->grid,
                                  .rho = RH_NEW(pool, double complex, rho_size),
                                  .energy_origin = op->grid->energy_origin,
                                  .energy_rounding = rh_ref_operator_rounding(op),
                                  .weight_rounding = weight_rounding(op, spectrum, beta)};
    const state_sum sum = {.ensemble = ensemble,
                           .op = op,
                           .spectrum = spectrum,
                           .weights = RH_NEW(pool, double, rh_ref_state_count(spectrum))};
    const rh_ref_workspace *work = rh_ref_workspaces_new(op, 1, pool);
    if (!work) return RH_OUT_OF_MEMORY(error);
    ensemble->log_z = rh_ref_spectrum_weights(op, spectrum, beta, sum.weights);
    if (!isfinite(ensemble->log_z)) return rh_ref_refuse_partition_function(op->problem, error);
    return sum_states(&sum, work, error);
}

void rh_ref_ensemble_position(const rh_ref_ensemble *ensemble, size_t point, double *position)
{
    if (ensemble->grid) {
        rh_ref_grid_position(ensemble->grid, point, position);
        return;
    }
    const size_t dimension = ensemble->problem->dimension;
    for (size_t axis = 0; axis < RH_REF_AXES; axis++)
        position[axis] = axis < dimension ? ensemble->positions[point * dimension + axis] : 0;
}

double rh_ref_density_at(const rh_ref_ensemble *ensemble, size_t point)
{
    const size_t levels = ensemble->problem->levels;
    double sum = 0;
    for (size_t level = 0; level < levels; level++)
        sum += creal(rh_ref_rho_at(ensemble, point)[level * (levels + 1)]);
    return sum;
}

double complex rh_ref_electronic_rho(const rh_ref_ensemble *ensemble, size_t row, size_t column)
{
    double complex sum = 0;
    for (size_t point = 0; point < ensemble->point_count; point++)
        sum += rh_ref_rho_at(ensemble, point)[row * ensemble->problem->levels + column];
    return sum;
}
