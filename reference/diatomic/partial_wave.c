#include "reference/diatomic/partial_wave.h"

#include <math.h>
#include <string.h>

static const double deepest_state = 45; /* in kT; what lies higher is below rounding, also in the heat capacity */
/* In kinetic energies of the innermost function. Near r = 0 a higher barrier would keep out no more, and cost digits.
 */
static const double highest_barrier = 10;

rh_status rh_ref_radial_terms_make(rh_ref_radial_terms *terms, rh_pool *pool, rh_error *error)
{
    const rh_ref_problem *problem = terms->problem;
    const rh_ref_radial_grid *grid = terms->grid;
    const bool is_ring = rh_ref_is_ring(problem);
    terms->orders = is_ring ? RH_REF_LINK_ORDERS : 1;
    const size_t levels = problem->levels, size = terms->orders * levels * levels;
    double complex *at_points = RH_NEW(pool, double complex, grid->point_count *size);
    double complex *at_functions = RH_NEW(pool, double complex, grid->function_count *size);
    if (pool->failed) return RH_OUT_OF_MEMORY(error);
    for (size_t p = 0; p < grid->point_count; p++) {
        const rh_ref_radial_point *point = &grid->points[p];
        const double position[RH_REF_AXES] = {grid->positions[p]};
        double complex *own = at_points + p * size;
        if (point->function == RH_REF_NO_FUNCTION) continue;
        if (!rh_ref_electronic_load(problem->electronic, position))
            return rh_ref_refuse_end_of_bond(problem, *position, error);
        if (is_ring) rh_ref_link_evaluate(&problem->link, terms->origin);
        memcpy(own, is_ring ? problem->link.matrices : problem->electronic->potential, size * sizeof *own);
        for (size_t level = 0; level < levels && !is_ring; level++)
            own[level * (levels + 1)] -= terms->origin;
        for (size_t i = 0; i < size; i++)
            at_functions[point->function * size + i] += point->share * own[i];
    }
    terms->at_points = at_points;
    terms->at_functions = at_functions;
    return RH_OK;
}

double rh_ref_centrifugal(const rh_ref_radial_terms *terms, size_t angular_momentum, size_t function)
{
    const double j = (double)angular_momentum, r = terms->grid->lengths[function];
    const double stiffest = terms->grid->kinetic[0];
    return fmin(j * (j + 1) / (2 * terms->problem->coordinates[0].mass * r * r), highest_barrier * stiffest);
}

rh_ref_matrix rh_ref_radial_matrix(const rh_ref_radial_terms *terms, size_t rows, size_t columns, rh_pool *pool)
{
    const size_t parts = terms->problem->parts;
    return (rh_ref_matrix){
        .rows = rows, .columns = columns, .parts = parts, .data = RH_NEW(pool, double, rows *columns *parts)};
}

static void set_element(rh_ref_matrix matrix, size_t row, size_t column, double complex value)
{
    double *element = matrix.data + (column * matrix.rows + row) * matrix.parts;
    element[0] = creal(value);
    if (matrix.parts == 2) element[1] = cimag(value);
}

double rh_ref_column_overlap(rh_ref_matrix a, rh_ref_matrix b, size_t column)
{
    const size_t length = a.rows * a.parts;
    double sum = 0;
    for (size_t i = column * length; i < (column + 1) * length; i++)
        sum += a.data[i] * b.data[i];
    return sum;
}

/* One row of a matrix over the levels, times the part of a column that belongs to one function. */
static double complex row_times(const double complex *row, size_t levels, rh_ref_matrix vectors, size_t function,
                                size_t column)
{
    double complex sum = 0;
    for (size_t level = 0; level < levels; level++)
        sum += row[level] * rh_ref_matrix_element(vectors, function * levels + level, column);
    return sum;
}

void rh_ref_apply_terms(const rh_ref_radial_terms *terms, size_t order, rh_ref_matrix vectors, rh_ref_matrix product)
{
    const size_t levels = terms->problem->levels;
    for (size_t column = 0; column < vectors.columns; column++)
        for (size_t function = 0; function < terms->grid->function_count; function++) {
            const double complex *matrix = terms->at_functions + (function * terms->orders + order) * levels * levels;
            for (size_t level = 0; level < levels; level++)
                set_element(product, function * levels + level, column,
                            row_times(matrix + level * levels, levels, vectors, function, column));
        }
}

void rh_ref_add_state(const rh_ref_radial_terms *terms, rh_ref_matrix vectors, size_t column, double weight,
                      rh_ref_partial_wave *wave)
{
    const size_t levels = terms->problem->levels, area = levels * levels;
    for (size_t p = 0; p < terms->grid->point_count; p++) {
        const size_t function = terms->grid->points[p].function;
        for (size_t row = 0; row < levels && function != RH_REF_NO_FUNCTION; row++) {
            const double complex *link = terms->at_points + p * terms->orders * area + row * levels;
            const double complex ket = rh_ref_is_ring(terms->problem)
                                           ? row_times(link, levels, vectors, function, column)
                                           : rh_ref_matrix_element(vectors, function * levels + row, column);
            for (size_t level = 0; level < levels; level++)
                wave->rho[p * area + row * levels + level] +=
                    weight * terms->grid->points[p].share * ket *
                    conj(rh_ref_matrix_element(vectors, function * levels + level, column));
        }
    }
    wave->states++;
}

static void fill_hamiltonian(const rh_ref_radial_terms *terms, size_t angular_momentum, rh_ref_matrix hamiltonian)
{
    const size_t levels = terms->problem->levels, functions = terms->grid->function_count;
    for (size_t f = 0; f < functions; f++)
        for (size_t level = 0; level < levels; level++) {
            const double *kinetic = terms->grid->kinetic + f * functions;
            const double diagonal = kinetic[f] + rh_ref_centrifugal(terms, angular_momentum, f);
            for (size_t other = f + 1; other < functions; other++)
                set_element(hamiltonian, other * levels + level, f * levels + level, kinetic[other]);
            for (size_t row = level; row < levels; row++)
                set_element(hamiltonian, f * levels + row, f * levels + level,
                            terms->at_functions[(f * levels + row) * levels + level] + (row == level ? diagonal : 0));
        }
}

rh_status rh_ref_quantum_wave(const rh_ref_radial_terms *terms, size_t angular_momentum, rh_ref_partial_wave *wave,
                              rh_pool *scratch, rh_error *error)
{
    const double beta = terms->problem->beta;
    const size_t size = terms->grid->function_count * terms->problem->levels;
    rh_ref_matrix states = rh_ref_radial_matrix(terms, size, size, scratch);
    double *energies = RH_NEW(scratch, double, size);
    if (scratch->failed) return RH_OUT_OF_MEMORY(error);
    fill_hamiltonian(terms, angular_momentum, states);
    RH_TRY(rh_ref_dense_eigen(states, energies, error));
    wave->norm = energies[size - 1];
    wave->exponent = -beta * energies[0];
    for (size_t n = 0; wave->eigenvalues && n < terms->problem->settings.eigenvalues; n++)
        wave->eigenvalues[n] = n < size ? energies[n] : (double)NAN;
    for (states.columns = 0; states.columns < size && beta * (energies[states.columns] - energies[0]) < deepest_state;)
        wave->factor += exp(-beta * (energies[states.columns++] - energies[0]));

    const rh_ref_matrix applied = rh_ref_radial_matrix(terms, size, states.columns, scratch);
    if (!applied.data) return RH_OUT_OF_MEMORY(error);
    rh_ref_apply_terms(terms, 0, states, applied);
    double excitation = 0, excitation_square = 0;
    for (size_t n = 0; n < states.columns; n++) {
        const double energy = energies[n], gap = energy - energies[0], weight = exp(-beta * gap) / wave->factor;
        const double potential = rh_ref_column_overlap(states, applied, n);
        wave->potential += weight * potential;
        wave->kinetic += weight * (energy - potential);
        wave->kinetic_square +=
            weight * (energy * (energy - 2 * potential) + rh_ref_column_overlap(applied, applied, n));
        excitation += weight * gap;
        excitation_square += weight * gap * gap;
        rh_ref_add_state(terms, states, n, weight, wave);
    }
    wave->energy_variance = excitation_square - excitation * excitation;
    return RH_OK;
}
