#include "reference/operator/kinetic.h"

#include "reference/linalg/dense.h"
#include "reference/linalg/fourier.h"

#include <cblas.h>
#include <math.h>

enum { LEAST_PADDED = 64, MOST_PADDED = 1 << 30 }; /* powers of 2; FFTW counts in an int */
static const double free_flight = 10; /* in standard deviations of a free bead's step: a chance of exp(-50) */
static const double eigenvalue_rounding = 4e-16; /* an eigenvalue of K below this share of the largest is noise */
/* Arrays of the size of a matrix or a padded row that are held at once, and a ring's operations over planes^3. */
static const double quantum_arrays = 2, ring_arrays = 8, ring_flops = 30;
/* Over planes^2: no solution with a large matrix takes fewer, so one that could not be used is never filled in. */
static const double least_quantum_flops = 1e3;

/* An axis that is not periodic gets empty cells beyond its box, so many that a free bead cannot cross them. */
static size_t padded_count(const rh_ref_mesh_axis *axis, double bead_beta)
{
    if (axis->is_periodic) return axis->count;
    const double flight = free_flight * sqrt(bead_beta / axis->mass) / axis->spacing;
    size_t count = LEAST_PADDED;
    while ((double)count < 2 * (double)axis->count + flight && count < MOST_PADDED)
        count *= 2;
    return count;
}

rh_ref_cost rh_ref_kinetic_cost(const rh_ref_problem *problem, const rh_ref_grid *grid, size_t axis)
{
    const bool is_ring = rh_ref_is_ring(problem);
    const double planes = (double)grid->axes[axis].plane_count;
    const double numbers = planes * planes + (double)padded_count(&grid->mesh.axes[axis], problem->link.bead_beta);
    return (rh_ref_cost){.bytes = sizeof(double) * (is_ring ? ring_arrays : quantum_arrays) * numbers,
                         .flops = (is_ring ? ring_flops * planes : least_quantum_flops) * planes * planes};
}

/* T^power exp(-bT) between the planes of an axis. NULL if memory runs out. */
static double *kinetic_matrix(const rh_ref_problem *problem, const rh_ref_grid *grid, size_t axis, int power,
                              rh_pool *pool)
{
    const rh_ref_mesh_axis *cells = &grid->mesh.axes[axis];
    const rh_ref_kinetic kinetic = {.count = padded_count(cells, problem->link.bead_beta),
                                    .spacing = cells->spacing,
                                    .mass = cells->mass,
                                    .bead_beta = problem->link.bead_beta,
                                    .power = power};
    const size_t size = grid->axes[axis].plane_count, area = size * size, *places = grid->axes[axis].places;
    double *by_distance = RH_NEW(pool, double, kinetic.count), *matrix = RH_NEW(pool, double, area);
    if (pool->failed || !rh_ref_fourier_kinetic(&kinetic, by_distance)) return NULL;
    for (size_t row = 0; row < size; row++)
        for (size_t column = 0; column <= row; column++)
            matrix[row * size + column] = matrix[column * size + row] = by_distance[places[row] - places[column]];
    return matrix;
}

static void multiply(size_t size, CBLAS_TRANSPOSE left, CBLAS_TRANSPOSE right, const double *a, const double *b,
                     double *product)
{
    const int rows = (int)size;
    cblas_dgemm(CblasColMajor, left, right, rows, rows, rows, 1, a, rows, b, rows, 0, product, rows);
}

/* R, by its eigenvalues and eigenvectors. */
typedef struct {
    size_t size;
    double *values, *vectors;
} spectral_root;

/* matrix = sign R^-1 matrix R^-1 */
static void divide_by_root(const spectral_root *root, double sign, double *matrix, double *scratch)
{
    const size_t size = root->size;
    multiply(size, CblasTrans, CblasNoTrans, root->vectors, matrix, scratch);
    multiply(size, CblasNoTrans, CblasNoTrans, scratch, root->vectors, matrix);
    for (size_t i = 0; i < size * size; i++)
        matrix[i] *= sign / (root->values[i / size] * root->values[i % size]);
    multiply(size, CblasNoTrans, CblasNoTrans, root->vectors, matrix, scratch);
    multiply(size, CblasNoTrans, CblasTrans, scratch, root->vectors, matrix);
}

/* Cut down to the planes that are kept, K no longer commutes with T, so its root comes from its eigenvectors. */
static rh_status make_ring_matrices(const rh_ref_problem *problem, const rh_ref_grid *grid, size_t axis,
                                    rh_ref_kinetic_matrices *matrices, rh_pool *pool, rh_error *error)
{
    const size_t size = grid->axes[axis].plane_count, area = size * size;
    const spectral_root root = {
        .size = size, .values = RH_NEW(pool, double, size), .vectors = kinetic_matrix(problem, grid, axis, 0, pool)};
    double *scratch = RH_NEW(pool, double, area);
    *matrices = (rh_ref_kinetic_matrices){.root = RH_NEW(pool, double, area),
                                          .slope = kinetic_matrix(problem, grid, axis, 1, pool),
                                          .excess = kinetic_matrix(problem, grid, axis, 2, pool)};
    if (!root.vectors || !matrices->slope || !matrices->excess || pool->failed) return RH_OUT_OF_MEMORY(error);
    RH_TRY(rh_ref_dense_eigen(rh_ref_square_matrix(size, 1, root.vectors), root.values, error));
    for (size_t column = 0; column < size; column++) {
        root.values[column] = sqrt(fmax(root.values[column], eigenvalue_rounding * root.values[size - 1]));
        for (size_t i = column * size; i < (column + 1) * size; i++)
            scratch[i] = root.vectors[i] * root.values[column];
    }
    multiply(size, CblasNoTrans, CblasTrans, scratch, root.vectors, matrices->root);
    divide_by_root(&root, -1, matrices->slope, scratch);
    divide_by_root(&root, 1, matrices->excess, scratch);
    multiply(size, CblasNoTrans, CblasNoTrans, matrices->slope, matrices->slope, scratch);
    for (size_t i = 0; i < area; i++)
        matrices->excess[i] -= scratch[i];
    return RH_OK;
}

rh_status rh_ref_kinetic_make(const rh_ref_problem *problem, const rh_ref_grid *grid, size_t axis,
                              rh_ref_kinetic_matrices *matrices, rh_pool *pool, rh_error *error)
{
    if (rh_ref_is_ring(problem)) return make_ring_matrices(problem, grid, axis, matrices, pool, error);
    *matrices = (rh_ref_kinetic_matrices){.energy = kinetic_matrix(problem, grid, axis, 1, pool)};
    return matrices->energy ? RH_OK : RH_OUT_OF_MEMORY(error);
}
