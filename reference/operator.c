/* Builds and applies the operator of operator.h. */
#include "reference/operator.h"

#include "reference/algebra.h"
#include "reference/fourier.h"

#include <cblas.h>
#include <math.h>
#include <string.h>

/* An axis that is not periodic gets empty cells beyond its box, so many that a free bead cannot cross them. */
static size_t padded_count(const rh_ref_problem *problem, const rh_ref_axis *axis, size_t j)
{
    if (problem->coordinates[j].boundary == RH_PERIODIC) return axis->count;
    const double flight = 10 * sqrt(problem->step / problem->coordinates[j].mass) / axis->spacing;
    size_t count = 64;
    while ((double)count < 2 * (double)axis->count + flight && count < ((size_t)1 << 30))
        count *= 2;
    return count;
}

/* T^power exp(-bT) between the planes of an axis. NULL if memory runs out. */
static double *kinetic_matrix(const rh_ref_operator *op, size_t j, int power, rh_pool *pool)
{
    const rh_ref_axis *axis = &op->grid->axes[j];
    const rh_ref_kinetic kinetic = {.count = padded_count(op->problem, axis, j),
                                    .spacing = axis->spacing,
                                    .mass = op->problem->coordinates[j].mass,
                                    .step = op->problem->step,
                                    .power = power};
    const size_t n = axis->plane_count;
    double *row = RH_NEW(pool, double, kinetic.count), *matrix = RH_NEW(pool, double, n *n);
    if (pool->failed || !rh_ref_fourier_kinetic(&kinetic, row)) return NULL;
    for (size_t a = 0; a < n; a++)
        for (size_t b = 0; b <= a; b++)
            matrix[a * n + b] = matrix[b * n + a] = row[axis->planes[a] - axis->planes[b]];
    return matrix;
}

static void multiply(size_t n, CBLAS_TRANSPOSE left, CBLAS_TRANSPOSE right, const double *a, const double *b,
                     double *product)
{
    cblas_dgemm(CblasColMajor, left, right, (int)n, (int)n, (int)n, 1, a, (int)n, b, (int)n, 0, product, (int)n);
}

/* matrix = sign R^-1 matrix R^-1, where R has the eigenvalues `roots` and the eigenvectors `basis`. */
static void divide_by_roots(size_t n, const double *basis, const double *roots, double sign, double *matrix,
                            double *scratch)
{
    multiply(n, CblasTrans, CblasNoTrans, basis, matrix, scratch);
    multiply(n, CblasNoTrans, CblasNoTrans, scratch, basis, matrix);
    for (size_t i = 0; i < n * n; i++)
        matrix[i] *= sign / (roots[i / n] * roots[i % n]);
    multiply(n, CblasNoTrans, CblasNoTrans, basis, matrix, scratch);
    multiply(n, CblasNoTrans, CblasTrans, scratch, basis, matrix);
}

/* Cut down to the planes that are kept, K no longer commutes with T, so its root comes from its eigenvectors. */
static rh_status make_ring_axis(rh_ref_operator *op, size_t j, rh_pool *pool, rh_error *error)
{
    const size_t n = op->grid->axes[j].plane_count;
    rh_ref_axis_matrices *along = &op->along[j];
    double *basis = kinetic_matrix(op, j, 0, pool), *roots = RH_NEW(pool, double, n);
    double *scratch = RH_NEW(pool, double, n *n);
    along->kinetic = RH_NEW(pool, double, n *n);
    along->rate = kinetic_matrix(op, j, 1, pool);
    along->excess = kinetic_matrix(op, j, 2, pool);
    if (!basis || !along->rate || !along->excess || pool->failed) return RH_OUT_OF_MEMORY(error);
    RH_TRY(rh_ref_algebra_eigen((rh_ref_matrix){n, n, 1, basis}, roots, error));
    for (size_t a = 0; a < n; a++) {
        roots[a] = sqrt(fmax(roots[a], 4e-16 * roots[n - 1])); /* anything less is rounding */
        for (size_t i = 0; i < n; i++)
            scratch[a * n + i] = basis[a * n + i] * roots[a];
    }
    multiply(n, CblasNoTrans, CblasTrans, scratch, basis, along->kinetic);
    divide_by_roots(n, basis, roots, -1, along->rate, scratch);
    divide_by_roots(n, basis, roots, 1, along->excess, scratch);
    multiply(n, CblasNoTrans, CblasNoTrans, along->rate, along->rate, scratch);
    for (size_t i = 0; i < n * n; i++)
        along->excess[i] -= scratch[i];
    return RH_OK;
}

static void embed(const rh_ref_operator *op, const double complex *matrix, double *real)
{
    const size_t levels = op->problem->levels, parts = op->problem->parts, width = op->width;
    for (size_t i = 0; i < levels * levels; i++) {
        double *corner = real + (i / levels * width + i % levels) * parts;
        corner[0] = creal(matrix[i]);
        if (parts == 1) continue;
        corner[1] = -cimag(matrix[i]);
        corner[width] = cimag(matrix[i]);
        corner[width + 1] = creal(matrix[i]);
    }
}

/* A level that is far too high to be occupied, as on a repulsive wall, would swamp the others in rounding. Scaling its
 * row and column brings it down and keeps the shift |V_lm|^2 / V_ll that it gives them. Its population stays below
 * 1e-12. */
static void lower_remote_levels(size_t n, double ceiling, double complex *potential)
{
    for (size_t l = 0; l < n; l++) {
        const double height = creal(potential[l * (n + 1)]);
        double least = 0;
        for (size_t m = 0; m < n && height > ceiling; m++)
            if (m != l) least += pow(1e6 * cabs(potential[l * n + m]) / sqrt(height), 2);
        if (height <= ceiling || height <= least) continue;
        const double scale = sqrt(fmax(least, ceiling) / height);
        for (size_t m = 0; m < n; m++) {
            potential[l * n + m] *= scale;
            potential[m * n + l] *= scale;
        }
    }
}

/* Where V is not finite a ring's link stays 0. */
static void fill_local(rh_ref_operator *op)
{
    const rh_ref_grid *grid = op->grid;
    rh_ref_site *site = op->problem->site;
    const size_t levels = site->levels, area = op->width * op->width;
    const double ceiling = 1e3 * rh_ref_grid_top_kinetic(op->problem, grid);
    for (size_t p = 0; p < grid->point_count; p++) {
        double position[RH_AXES], range[2];
        rh_ref_grid_position(grid, grid->cell_of[p], position);
        if (isnan(grid->floor[grid->cell_of[p]]) || !rh_ref_site_load(site, position)) continue;
        if (op->problem->settings.beads) {
            rh_ref_site_links(site, grid->bottom);
            for (size_t which = 0; which < 3; which++)
                embed(op, site->links + which * levels * levels, op->local[which] + p * area);
            rh_ref_site_range(site, site->links, range);
            op->top = fmax(op->top, -range[0]);
        } else {
            for (size_t l = 0; l < levels; l++)
                site->potential[l * (levels + 1)] -= grid->bottom;
            lower_remote_levels(levels, ceiling, site->potential);
            embed(op, site->potential, op->local[0] + p * area);
            rh_ref_site_range(site, site->potential, range);
            op->top = fmax(op->top, range[1]);
        }
    }
}

rh_status rh_ref_operator_make(const rh_ref_problem *problem, const rh_ref_grid *grid, rh_ref_budget budget,
                               rh_ref_operator *op, rh_pool *pool, rh_error *error)
{
    const bool is_ring = problem->settings.beads > 0;
    const size_t width = problem->levels * problem->parts;
    *op = (rh_ref_operator){.problem = problem, .grid = grid, .width = width, .rows = grid->point_count * width};
    op->size = grid->point_count * problem->levels;
    double bytes = 8 * (double)op->rows * (double)(4 * width + (size_t)RH_SPARE_BLOCKS * RH_LANES), flops = 0;
    op->flops = 8 * (double)(op->rows * width);
    for (size_t j = 0; j < grid->dimension; j++) {
        const double n = (double)grid->axes[j].plane_count;
        bytes += 8 * (is_ring ? 8 : 2) * (n * n + (double)padded_count(problem, &grid->axes[j], j));
        flops += is_ring ? 30 * n * n * n : 0;
        op->flops += (is_ring ? 2 : 1) * (double)op->rows * (3 * n + 40); /* moving the data costs too */
    }
    if (bytes > budget.bytes || flops > budget.flops) return rh_ref_problem_refuse(problem, log10(bytes), flops, error);
    for (size_t which = 0; which < (is_ring ? 3 : 1); which++)
        op->local[which] = RH_NEW(pool, double, op->rows *width);
    if (pool->failed) return RH_OUT_OF_MEMORY(error);
    fill_local(op);
    for (size_t j = 0; j < grid->dimension; j++) {
        if (is_ring) RH_TRY(make_ring_axis(op, j, pool, error));
        if (!is_ring) op->along[j].kinetic = kinetic_matrix(op, j, 1, pool);
        if (!op->along[j].kinetic) return RH_OUT_OF_MEMORY(error);
    }
    if (!is_ring) op->top += rh_ref_grid_top_kinetic(problem, grid);
    return RH_OK;
}

rh_ref_workspace *rh_ref_workspaces_new(const rh_ref_operator *op, size_t count, rh_pool *pool)
{
    size_t longest = 0;
    for (size_t j = 0; j < op->grid->dimension; j++)
        if (op->grid->axes[j].plane_count > longest) longest = op->grid->axes[j].plane_count;
    rh_ref_workspace *work = RH_NEW(pool, rh_ref_workspace, count);
    for (size_t t = 0; work && t < count; t++) {
        for (size_t i = 0; i < RH_SPARE_BLOCKS; i++)
            work[t].blocks[i] = RH_NEW(pool, double, op->rows *RH_LANES);
        work[t].gathered = RH_NEW(pool, double, longest * op->width * RH_LANES);
        work[t].product = RH_NEW(pool, double, longest * op->width * RH_LANES);
    }
    return pool->failed ? NULL : work;
}

void rh_ref_operator_local(const rh_ref_operator *op, size_t which, double factor, const double *in, double *out)
{
    const size_t width = op->width;
    const double *element = op->local[which];
    double copy[2 * RH_MAX_LEVELS * RH_LANES];
    for (size_t p = 0; p < op->grid->point_count; p++) {
        const double *from = in + p * width * RH_LANES;
        if (in == out) from = memcpy(copy, from, width * RH_LANES * sizeof *from);
        for (size_t a = 0; a < width; a++) {
            double sum[RH_LANES] = {0};
            for (size_t b = 0; b < width; b++) {
                const double weight = factor * *element++;
#pragma GCC unroll 16
                for (size_t lane = 0; lane < RH_LANES; lane++)
                    sum[lane] += weight * from[b * RH_LANES + lane];
            }
            memcpy(out + (p * width + a) * RH_LANES, sum, sizeof sum);
        }
    }
}

void rh_ref_operator_apply(const rh_ref_operator *op, const rh_ref_workspace *work, const double *in, double *out)
{
    if (op->problem->settings.beads) {
        rh_ref_operator_root(op, work, in, out);
        rh_ref_operator_local(op, 0, -1, out, out);
        rh_ref_operator_root(op, work, out, out);
        return;
    }
    rh_ref_operator_local(op, 0, 1, in, out);
    for (size_t j = 0; j < op->grid->dimension; j++)
        rh_ref_operator_add_along(op, work, j, op->along[j].kinetic, in, out);
}

double rh_ref_operator_energy(const rh_ref_operator *op, double value)
{
    if (!op->problem->settings.beads) return value;
    return value < 0 ? -log(-value) / op->problem->step : HUGE_VAL;
}

double rh_ref_operator_value(const rh_ref_operator *op, double energy)
{
    return op->problem->settings.beads ? -exp(-op->problem->step * energy) : energy;
}
