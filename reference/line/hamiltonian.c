/* A narrow element has a huge kinetic energy, whose rounding would swamp the lowest eigenvalues. So they come from the
 * inverse of H, in which they are the largest. */
#include "reference/line/hamiltonian.h"

#include "reference/linalg/dense.h"
#include "reference/problem/messages.h"

#include <float.h>
#include <math.h>
#include <string.h>

static const double dense_flops = 4;                      /* over rows^3: the inverse, and its eigenvalues */
static const double states_flops = 10, states_arrays = 4; /* the same with eigenvectors; and over rows^2 */
static const double level_rounding = 256 * DBL_EPSILON;   /* of their height above the shift */

double complex *rh_ref_potential_at_points(const rh_ref_elements *elements, double origin, rh_pool *pool)
{
    rh_ref_electronic *electronic = elements->problem->electronic;
    const size_t levels = electronic->levels, area = levels * levels, numbers = elements->point_count * area;
    double complex *matrices = RH_NEW(pool, double complex, numbers);
    for (size_t point = 0; matrices && point < elements->point_count; point++) {
        const double position[RH_REF_AXES] = {elements->points[point].position};
        if (!rh_ref_electronic_load(electronic, position)) continue;
        for (size_t i = 0; i < area; i++)
            matrices[point * area + i] = electronic->potential[i] - (i % (levels + 1) == 0 ? origin : 0);
    }
    return matrices;
}

bool rh_ref_line_hamiltonian(const rh_ref_basis *basis, const double complex *potential, rh_ref_banded *matrix)
{
    const rh_ref_elements *elements = basis->elements;
    const rh_ref_rule *rule = &basis->rule;
    if (!rh_ref_basis_project(basis, potential, matrix)) return false;
    for (size_t i = 0; i < rule->count; i++)
        for (size_t j = 0; j < rule->count; j++) {
            double slopes = 0; /* the integral of their product, from -1 to 1 */
            for (size_t k = 0; k < rule->count; k++)
                slopes += rule->weights[k] * rh_ref_lagrange_slope(rule, i, k) * rh_ref_lagrange_slope(rule, j, k);
            for (size_t element = 0; element < elements->count; element++) {
                const rh_ref_node row = rh_ref_basis_node(basis, element, i);
                const rh_ref_node column = rh_ref_basis_node(basis, element, j);
                const double length = elements->items[element].upper - elements->items[element].lower;
                const double kinetic = slopes / (elements->problem->coordinates[0].mass * length);
                rh_ref_basis_add(basis, row, column, kinetic * row.height * column.height, matrix);
            }
        }
    return true;
}

static bool has_function(const rh_ref_basis *basis, size_t row)
{
    return rh_ref_basis_node(basis, row / basis->shape.size, row % basis->shape.size / basis->width).height > 0;
}

/* matrix - shift, without the rows that have no function. Its data is NULL if memory runs out. */
static rh_ref_matrix to_dense(const rh_ref_basis *basis, const rh_ref_banded *matrix, double shift, rh_pool *pool)
{
    const size_t size = basis->shape.size, all_rows = basis->shape.count * size;
    size_t *kept = RH_NEW(pool, size_t, all_rows), rows = 0;
    for (size_t row = 0; kept && row < all_rows; row++)
        if (has_function(basis, row)) kept[rows++] = row;
    const size_t area = rows * rows;
    double *data = RH_NEW(pool, double, area);
    for (size_t column = 0; !pool->failed && column < rows; column++)
        for (size_t row = column; row < rows; row++) {
            const double *block = rh_ref_banded_block(matrix, kept[row] / size, kept[column] / size);
            if (block) data[column * rows + row] = block[kept[column] % size * size + kept[row] % size];
            if (row == column) data[column * rows + row] -= shift;
        }
    return rh_ref_square_matrix(rows, 1, pool->failed ? NULL : data);
}

static double least_of_potential(const rh_ref_elements *elements, const double complex *potential)
{
    const size_t area = elements->problem->levels * elements->problem->levels;
    double least = 0;
    for (size_t point = 0; point < elements->point_count; point++)
        least = fmin(least, rh_ref_electronic_bounds(elements->problem->electronic, potential + point * area).least);
    return least;
}

/* H less a shift that makes it positive definite: as far below the bottom of V as `origin` is above. */
typedef struct {
    rh_ref_matrix matrix; /* real; its data is NULL if memory has run out */
    double bottom, shift; /* measured from the origin */
} shifted_hamiltonian;

static shifted_hamiltonian make_shifted(const rh_ref_basis *basis, double origin, rh_pool *pool)
{
    const double complex *potential = rh_ref_potential_at_points(basis->elements, origin, pool);
    if (!potential) return (shifted_hamiltonian){0};
    shifted_hamiltonian made = {.bottom = least_of_potential(basis->elements, potential)};
    made.shift = 2 * made.bottom;
    rh_ref_banded banded = {0};
    if (rh_ref_line_hamiltonian(basis, potential, &banded)) made.matrix = to_dense(basis, &banded, made.shift, pool);
    rh_ref_banded_free(&banded);
    return made;
}

static double rounding_of(const shifted_hamiltonian *shifted, double origin)
{
    return level_rounding * fabs(shifted->shift) + 2 * DBL_EPSILON * fabs(origin);
}

rh_status rh_ref_line_levels_find(const rh_ref_profile *profile, const rh_ref_elements *elements, rh_ref_cost limit,
                                  rh_ref_line_levels *levels, rh_pool *pool, rh_error *error)
{
    const rh_ref_problem *problem = elements->problem;
    const rh_ref_basis basis = rh_ref_basis_of(elements);
    const double rows = (double)(basis.shape.count * basis.shape.size), origin = profile->climate.energy;
    const rh_ref_cost cost = {.bytes = sizeof(double) * rows * rows, .flops = dense_flops * rows * rows * rows};
    if (rh_ref_cost_exceeds(cost, limit)) return rh_ref_refuse_cost(problem, cost, error);
    const shifted_hamiltonian shifted = make_shifted(&basis, origin, pool);
    const rh_ref_matrix dense = shifted.matrix;
    double *all = RH_NEW(pool, double, dense.rows);
    *levels = (rh_ref_line_levels){.values = RH_NEW(pool, double, problem->settings.eigenvalues),
                                   .bottom = origin + shifted.bottom,
                                   .rounding = rounding_of(&shifted, origin)};
    if (!dense.data || pool->failed) return RH_OUT_OF_MEMORY(error);
    RH_TRY(rh_ref_dense_lowest(dense, all, error));
    /* As a real matrix, a complex one has each eigenvalue twice. */
    for (size_t i = 0, place = 0; i < problem->settings.eigenvalues; i++, place += problem->parts)
        levels->values[i] = place < dense.rows ? origin + (shifted.shift + all[place]) : HUGE_VAL;
    return RH_OK;
}

rh_ref_cost rh_ref_line_states_cost(const rh_ref_elements *elements)
{
    const double levels = (double)elements->problem->levels, parts = (double)elements->problem->parts;
    const double size = (double)(elements->count * elements->degree) * levels;
    const double at_points = (double)elements->point_count * levels * parts * size;
    return (rh_ref_cost){.bytes = sizeof(double) * (states_arrays * size * size * parts * parts + at_points),
                         .flops = (states_flops * size * size * parts + at_points / 2) * size * parts};
}

/* A complex matrix's columns are every other one of the real matrix that stands for it. */
static rh_ref_matrix in_parts(rh_ref_matrix real, size_t parts)
{
    for (size_t column = 1; column < real.rows / parts; column++)
        memmove(real.data + column * real.rows, real.data + column * parts * real.rows, real.rows * sizeof(double));
    return rh_ref_square_matrix(real.rows / parts, parts, real.data);
}

/* Each element of H is rounded in proportion to its size, and a state feels those on the diagonal by its squares. */
static bool place_states(const rh_ref_basis *basis, const double *vectors, const double *diagonal,
                         rh_ref_line_states *states, rh_pool *pool)
{
    const size_t all_rows = basis->shape.count * basis->shape.size, count = states->at_points.columns;
    double *spread = rh_pool_alloc(pool, count, all_rows * sizeof(double)), most = 0;
    states->at_points.data = rh_pool_alloc(pool, count, basis->elements->point_count * basis->width * sizeof(double));
    if (pool->failed) return false;
    for (size_t state = 0; state < count; state++) {
        double energy = 0;
        for (size_t row = 0, kept = 0; row < all_rows; row++) {
            if (!has_function(basis, row)) continue;
            spread[state * all_rows + row] = *vectors++;
            energy += diagonal[kept++] * pow(spread[state * all_rows + row], 2);
        }
        most = fmax(most, energy);
    }
    states->rounding += DBL_EPSILON * most;
    rh_ref_basis_evaluate(basis, spread, count, states->at_points.data);
    return true;
}

rh_status rh_ref_line_states_find(const rh_ref_profile *profile, const rh_ref_elements *elements,
                                  rh_ref_line_states *states, rh_pool *pool, rh_error *error)
{
    const rh_ref_problem *problem = elements->problem;
    const rh_ref_basis basis = rh_ref_basis_of(elements);
    const shifted_hamiltonian shifted = make_shifted(&basis, profile->climate.energy, pool);
    const size_t rows = shifted.matrix.rows, size = rows / problem->parts;
    double *vectors = rh_pool_alloc(pool, size, rows * sizeof(double)), *diagonal = RH_NEW(pool, double, rows);
    *states =
        (rh_ref_line_states){.energies = RH_NEW(pool, double, size),
                             .at_points = {.rows = elements->point_count * problem->levels, .parts = problem->parts},
                             .range = -shifted.bottom,
                             .rounding = rounding_of(&shifted, profile->climate.energy)};
    if (!shifted.matrix.data || pool->failed) return RH_OUT_OF_MEMORY(error);
    for (size_t row = 0; row < rows; row++)
        diagonal[row] = shifted.matrix.data[row * (rows + 1)];
    RH_TRY(rh_ref_dense_lowest_states(in_parts(shifted.matrix, problem->parts), vectors, states->energies, error));
    for (size_t i = 0; i < size; i++) {
        states->energies[i] += shifted.shift;
        if (i == 0 || states->energies[i] <= 0) states->at_points.columns++;
    }
    return place_states(&basis, vectors, diagonal, states, pool) ? RH_OK : RH_OUT_OF_MEMORY(error);
}
