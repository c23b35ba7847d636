/* The rule's points are the eigenvalues of q among the number states, and its eigenvectors take amplitudes to them:
 * Harris, Engerholm and Gwinn, J. Chem. Phys. 43, 1515 (1965). */
#include "reference/quanta/number_ensemble.h"

#include "reference/linalg/dense.h"
#include "reference/tree/tensor.h"

#include <cblas.h>
#include <math.h>
#include <string.h>

typedef struct {
    const rh_ref_number_spectrum *spectrum;
    rh_ref_number_ensemble *made;
    double *to_points[RH_REF_AXES]; /* [quanta][point] */
    double *vector, *product;       /* each over the functions */
    double *box, *other_box;        /* each [level][place] */
} summer;

static rh_status find_points(summer *sum, double *positions, rh_pool *pool, rh_error *error)
{
    const rh_ref_number_basis *basis = sum->spectrum->basis;
    const size_t dimension = basis->problem->dimension;
    double *points[RH_REF_AXES];
    for (size_t mode = 0; mode < dimension; mode++) {
        const size_t count = basis->extents[mode];
        double *q = RH_NEW(pool, double, count *count);
        sum->to_points[mode] = RH_NEW(pool, double, count *count);
        points[mode] = RH_NEW(pool, double, count);
        if (pool->failed) return RH_OUT_OF_MEMORY(error);
        for (size_t n = 1; n < count; n++)
            q[(n - 1) * count + n] = sqrt((double)n / 2);
        RH_TRY(rh_ref_dense_eigen(rh_ref_square_matrix(count, 1, q), points[mode], error));
        for (size_t n = 0; n < count; n++)
            for (size_t point = 0; point < count; point++)
                sum->to_points[mode][n * count + point] = q[point * count + n];
    }
    for (size_t place = 0; place < basis->box_size; place++) {
        double q[RH_REF_AXES] = {0}, position[RH_REF_AXES];
        for (size_t mode = 0; mode < dimension; mode++)
            q[mode] = points[mode][rh_ref_quanta_at(basis, place, mode)];
        rh_ref_position_of_modes(basis->quadratic, q, position);
        memcpy(positions + place * dimension, position, dimension * sizeof *position);
    }
    return RH_OK;
}

/* The variance takes the square's place until all states are in. */
static void add_kinetic(const summer *sum, const rh_ref_number_state *state, double weight)
{
    const rh_ref_sparse_hamiltonian *hamiltonian = &sum->spectrum->hamiltonian;
    const size_t size = sum->spectrum->basis->size;
    memset(sum->vector, 0, size * sizeof *sum->vector);
    memset(sum->product, 0, size * sizeof *sum->product);
    for (size_t i = 0; i < state->count; i++)
        sum->vector[state->functions[i]] = state->amplitudes[i];
    for (size_t i = 0; i < hamiltonian->kinetic_count; i++)
        sum->product[hamiltonian->items[i].row] +=
            hamiltonian->items[i].value * sum->vector[hamiltonian->items[i].column];
    rh_ref_energies *energies = &sum->made->ensemble.energies;
    energies->kinetic += weight * cblas_ddot((int)size, sum->vector, 1, sum->product, 1);
    energies->kinetic_variance += weight * cblas_ddot((int)size, sum->product, 1, sum->product, 1);
}

static void add_density(const summer *sum, const rh_ref_number_state *state, double weight)
{
    const rh_ref_number_basis *basis = sum->spectrum->basis;
    const size_t levels = basis->problem->levels, points = basis->box_size;
    double *box = sum->box, *other = sum->other_box;
    memset(box, 0, levels * points * sizeof *box);
    for (size_t i = 0; i < state->count; i++) {
        const size_t place = basis->places[state->functions[i] / levels];
        box[state->functions[i] % levels * points + place] = state->amplitudes[i];
        for (size_t mode = 0; mode < basis->problem->dimension; mode++)
            if (rh_ref_quanta_at(basis, place, mode) >= basis->extents[mode] / 2)
                sum->made->upper_weights[mode] += weight * state->amplitudes[i] * state->amplitudes[i];
    }
    for (size_t mode = 0; mode < basis->problem->dimension; mode++) {
        const size_t before = basis->strides[mode], along = basis->extents[mode];
        rh_ref_tensor_transform((rh_ref_shape){{before, along, levels * points / (before * along)}}, 1,
                                sum->to_points[mode], box, other);
        double *const done = other;
        other = box;
        box = done;
    }
    double complex *rho = sum->made->ensemble.rho;
    for (size_t point = 0; point < points; point++)
        for (size_t row = 0; row < levels; row++)
            for (size_t column = 0; column < levels; column++)
                *rho++ += weight * box[row * points + point] * box[column * points + point];
}

/* Sets ln Z and the heat capacity, and gives the energy. */
static double sum_energies(const rh_ref_number_spectrum *spectrum, rh_ref_ensemble *ensemble)
{
    const double lowest = spectrum->states->energy;
    double z = 0, mean = 0, square = 0;
    for (size_t i = spectrum->basis->size; i-- > 0;) {
        const double height = ensemble->beta * (spectrum->states[i].energy - lowest), weight = exp(-height);
        z += weight;
        mean += weight * height;
        square += weight * height * height;
    }
    ensemble->log_z = log(z) - ensemble->beta * lowest;
    ensemble->energies.heat_capacity = square / z - pow(mean / z, 2);
    return lowest + mean / z / ensemble->beta;
}

static double weight_of(const rh_ref_ensemble *ensemble, const rh_ref_number_state *state)
{
    return exp(-ensemble->beta * state->energy - ensemble->log_z);
}

rh_status rh_ref_number_ensemble_make(const rh_ref_number_spectrum *spectrum, double beta, double least_weight,
                                      rh_ref_number_ensemble *made, rh_pool *pool, rh_error *error)
{
    const rh_ref_number_basis *basis = spectrum->basis;
    const rh_ref_problem *problem = basis->problem;
    const size_t amplitudes = basis->box_size * problem->levels;
    const double rounding = rh_ref_number_rounding(spectrum);
    double *positions = RH_NEW(pool, double, basis->box_size * problem->dimension);
    *made = (rh_ref_number_ensemble){.ensemble = {.problem = problem,
                                                  .beta = beta,
                                                  .point_count = basis->box_size,
                                                  .positions = positions,
                                                  .rho = RH_NEW(pool, double complex, amplitudes * problem->levels),
                                                  .energy_origin = basis->quadratic->energy_origin,
                                                  .energy_rounding = rounding,
                                                  .weight_rounding = beta * rounding}};
    summer sum = {.spectrum = spectrum,
                  .made = made,
                  .vector = RH_NEW(pool, double, basis->size),
                  .product = RH_NEW(pool, double, basis->size),
                  .box = RH_NEW(pool, double, amplitudes),
                  .other_box = RH_NEW(pool, double, amplitudes)};
    if (pool->failed) return RH_OUT_OF_MEMORY(error);
    RH_TRY(find_points(&sum, positions, pool, error));
    const double energy = sum_energies(spectrum, &made->ensemble);
    for (size_t i = 0; i < basis->size; i++) {
        const double weight = weight_of(&made->ensemble, &spectrum->states[i]);
        made->state_count += weight >= least_weight;
        if (weight < least_weight) made->left_out += weight;
    }
    for (const rh_ref_number_state *state = spectrum->states; state < spectrum->states + made->state_count; state++) {
        RH_TRY(rh_ref_problem_poll(problem, error));
        const double weight = weight_of(&made->ensemble, state) / (1 - made->left_out);
        add_kinetic(&sum, state, weight);
        add_density(&sum, state, weight);
    }
    rh_ref_energies *energies = &made->ensemble.energies;
    energies->kinetic_variance -= energies->kinetic * energies->kinetic;
    energies->potential = energy - energies->kinetic;
    return RH_OK;
}
