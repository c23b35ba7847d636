/* The Hessian is taken at a well, and at two points a thermal width from it. The first gives the normal modes. The
 * second tells apart those that have the same frequency. The third shows whether V separates along them, as it may
 * although the well itself is round. A source, whose calls are dear, gets only the first. */
#include "pimd/reduction/own_axes.h"

#include "pimd/reduction/axes_change.h"
#include "pimd/reduction/blocks.h"
#include "pimd/reduction/curvature.h"
#include "pimd/reduction/descent.h"

#include <cblas.h>
#include <stdlib.h>

enum { AT_WELL, TO_RESOLVE, TO_TEST, HESSIAN_COUNT };

/* Couplings that change no frequency by more than this cost the sampler less than longer formulas would. In a
 * harmonic well they are all of its noise and bead bias, and its formulas get no longer. */
static const double harmless_change = 0.3, harmless_in_harmonic_well = 1e-3;
static const double close_gap = 1e-2;        /* relative: eigenvalues this close leave their vectors short of digits */
static const double least_gap = 1e-4;        /* relative: where a long run of close ones may be cut */
static const double equal_gap = 1e-12;       /* of the largest eigenvalue */
static const double notable_mixing = 1e-2;   /* of the Hessian's change between two points, off its diagonal */
static const double separable_mixing = 1e-4; /* the same on axes that separate, even if they were typed with 6 digits */
static const double notable_change = 1e-4;   /* of the Hessian itself; less may be the noise of differences */

typedef struct {
    rh_mean_surface surface;
    const bool *must_stay;
    rh_pool pool; /* has the blocks */
    rh_axes_block *blocks;
    size_t block_count;
} search;

static const bool *free_coordinates(rh_effort *effort, const search *in, size_t *count)
{
    const rh_reduced_case *reduced = in->surface.reduced;
    bool *is_free = RH_SCRATCH(effort, bool, reduced->c.dimension);
    for (size_t j = 0; j < reduced->c.dimension; j++)
        is_free[j] = reduced->c.coordinates[j].boundary == RH_OPEN;
    for (size_t i = 0; in->must_stay && i < reduced->original->dimension; i++) {
        const size_t j = in->must_stay[i] ? rh_reduced_coordinate(reduced, i) : SIZE_MAX;
        if (j != SIZE_MAX) is_free[j] = false;
    }
    *count = 0;
    for (size_t j = 0; j < reduced->c.dimension; j++)
        *count += is_free[j];
    return is_free;
}

static double diagonal_at(const rh_sparse *rows, size_t index)
{
    const rh_entry *entry = rh_find_entry(rows[index], index);
    return entry ? fabs(entry->value) : 0;
}

/* Within the width of an oscillator with each coordinate's own curvature, but no more than that of a free ring. */
static const double *point_near(rh_effort *effort, const rh_case *c, const double *well, const rh_sparse *rows,
                                size_t trial)
{
    double *point = RH_SCRATCH(effort, double, c->dimension);
    for (size_t j = 0; j < c->dimension; j++) {
        const double w = sqrt(diagonal_at(rows, j));
        const double variance = w > 0 ? fmin(1 / (2 * w * tanh(c->beta * w / 2)), c->beta) : 0;
        point[j] = well[j] + rh_scatter(~trial, j) * sqrt(variance / c->coordinates[j].mass);
    }
    return point;
}

static int ascending(const void *first, const void *second)
{
    const double a = *(const double *)first, b = *(const double *)second;
    return (a > b) - (a < b);
}

/* Whether the Hessian's eigenvalues are far from its diagonal. Gershgorin's circles, with the diagonal scaled to 1,
 * often show that they are not. */
static bool is_strongly_coupled(rh_effort *effort, const double *hessian, size_t n, double harmless)
{
    const double least = (1 - harmless) * (1 - harmless), most = (1 + harmless) * (1 + harmless);
    double *diagonal = RH_SCRATCH(effort, double, n);
    for (size_t i = 0; i < n; i++)
        diagonal[i] = hessian[i * n + i];
    bool is_weak = true;
    for (size_t i = 0; i < n && is_weak; i++) {
        double radius = 0;
        for (size_t j = 0; j < n; j++)
            if (j != i && hessian[i * n + j] != 0)
                radius += fabs(hessian[i * n + j]) / sqrt(fabs(diagonal[i] * diagonal[j]));
        is_weak = radius <= 1 - least;
    }
    if (is_weak) return false;
    const double *values =
        rh_diagonalise(effort, memcpy(RH_SCRATCH(effort, double, n *n), hessian, n * n * sizeof *hessian), n);
    qsort(diagonal, n, sizeof *diagonal, ascending);
    for (size_t i = 0; i < n; i++)
        if (values[i] / diagonal[i] < least || values[i] / diagonal[i] > most) return true;
    return false;
}

/* V M V', for `count` rows V. */
static double *projected(rh_effort *effort, const double *matrix, const double *vectors, size_t count, size_t order)
{
    double *half = RH_SCRATCH(effort, double, count *order), *whole = RH_SCRATCH(effort, double, count *count);
    const blasint m = (blasint)count, n = (blasint)order;
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, m, n, n, 1, vectors, n, matrix, n, 0, half, n);
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, m, m, n, 1, half, n, vectors, n, 0, whole, m);
    return whole;
}

/* Turns `count` rows among themselves to diagonalise the matrix there, and gives its eigenvalues. */
static const double *turn_within(rh_effort *effort, const double *matrix, double *vectors, size_t count, size_t order)
{
    double *turn = projected(effort, matrix, vectors, count, order);
    const double *values = rh_diagonalise(effort, turn, count);
    double *old = memcpy(RH_SCRATCH(effort, double, count *order), vectors, count * order * sizeof *old);
    const blasint m = (blasint)count, n = (blasint)order;
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, m, n, m, 1, turn, m, old, n, 0, vectors, n);
    return values;
}

/* Close eigenvalues go by the second Hessian, and those that it leaves equal lie as near the old axes as they can. */
static double *normal_modes(rh_effort *effort, double *const *hessians, size_t n)
{
    double *vectors = memcpy(RH_SCRATCH(effort, double, n *n), hessians[AT_WELL], n * n * sizeof *vectors);
    double *places = RH_SCRATCH(effort, double, n *n);
    for (size_t i = 0; i < n; i++)
        places[i * n + i] = (double)i;
    const double *values = rh_diagonalise(effort, vectors, n);
    const double noise = equal_gap * fmax(fabs(values[0]), fabs(values[n - 1]));
    for (size_t first = 0, end = 0; first < n; first = end) {
        for (end = first + 1; end < n; end++) {
            const double size = fabs(values[end]), gap = values[end] - values[end - 1] - noise;
            if (gap > least_gap * size && values[end] - values[first] > close_gap * size) break;
        }
        const size_t count = end - first;
        if (count == 1) continue;
        const double *second = turn_within(effort, hessians[TO_RESOLVE], vectors + first * n, count, n);
        for (size_t from = 0, to = 0; from < count; from = to) {
            for (to = from + 1; to < count && second[to] - second[from] <= noise;)
                to++;
            if (to - from > 1) turn_within(effort, places, vectors + (first + from) * n, to - from, n);
        }
    }
    return vectors;
}

static double norm_of(const double *matrix, size_t order, bool has_diagonal)
{
    double sum = 0;
    for (size_t i = 0; i < order * order; i++)
        if (has_diagonal || i % (order + 1) != 0) sum += matrix[i] * matrix[i];
    return sqrt(sum);
}

/* NULL if the block should stay on its axes. */
static const double *axes_of_block(rh_effort *effort, const rh_partition *partition, const rh_block *block,
                                   const rh_sparse *const *rows)
{
    const size_t n = block->count;
    double *hessians[HESSIAN_COUNT];
    for (size_t k = 0; k < HESSIAN_COUNT; k++)
        hessians[k] = rh_dense_block(effort, partition, block, rows[k]);
    double *change = hessians[TO_TEST];
    for (size_t i = 0; i < n * n; i++)
        change[i] -= hessians[AT_WELL][i];
    const double size = norm_of(change, n, true);
    const bool is_harmonic = size <= notable_change * norm_of(hessians[AT_WELL], n, true);
    if (is_strongly_coupled(effort, hessians[AT_WELL], n, is_harmonic ? harmless_in_harmonic_well : harmless_change))
        return normal_modes(effort, hessians, n);
    if (is_harmonic || norm_of(change, n, false) <= notable_mixing * size) return NULL;
    const double *vectors = normal_modes(effort, hessians, n);
    return norm_of(projected(effort, change, vectors, n, n), n, false) <= separable_mixing * size ? vectors : NULL;
}

static void find_axes(rh_effort *effort, void *data)
{
    search *in = data;
    const rh_case *c = &in->surface.reduced->c;
    size_t free_count;
    const bool *is_free = free_coordinates(effort, in, &free_count);
    if (free_count < 2) return;
    const double *well = rh_descend_to_well(effort, &in->surface);
    const rh_sparse *rows[HESSIAN_COUNT] = {rh_curvature_at(effort, &in->surface, is_free, well)};
    if (!rows[AT_WELL]) return;
    rh_partition partition = rh_partition_new(effort, c->dimension);
    for (size_t k = 0; k < HESSIAN_COUNT; k++) {
        if (k != AT_WELL && !c->source)
            rows[k] = rh_curvature_at(effort, &in->surface, is_free, point_near(effort, c, well, rows[AT_WELL], k));
        if (!rows[k]) rows[k] = rows[AT_WELL];
        for (size_t j = 0; j < c->dimension; j++)
            rh_connect_entries(&partition, j, rows[k][j]);
    }
    rh_settle_blocks(effort, &partition);
    in->blocks = RH_KEPT(effort, &in->pool, rh_axes_block, partition.block_count);
    for (const rh_block *block = partition.blocks; block < partition.blocks + partition.block_count; block++) {
        const size_t n = block->count;
        const double *vectors = n > 1 && n <= RH_LARGEST_TURN ? axes_of_block(effort, &partition, block, rows) : NULL;
        if (!vectors) continue;
        const rh_axes_block turned = {
            .coordinates = memcpy(RH_KEPT(effort, &in->pool, size_t, n), block->members, n * sizeof(size_t)),
            .count = n,
            .vectors = memcpy(RH_KEPT(effort, &in->pool, double, n *n), vectors, n * n * sizeof(double))};
        in->blocks[in->block_count++] = turned;
    }
}

rh_status rh_own_axes(rh_reduced_case *reduced, const bool *must_stay, bool *changed, rh_error *error)
{
    search in = {.surface.reduced = reduced, .must_stay = must_stay};
    *changed = false;
    const rh_outcome outcome = rh_make_effort(find_axes, &in);
    rh_mean_surface_free(&in.surface);
    rh_status status;
    if (outcome == RH_NO_MEMORY)
        status = RH_OUT_OF_MEMORY(error);
    else
        status = rh_case_on_axes(reduced, in.blocks, in.block_count, changed, error);
    rh_pool_free(&in.pool);
    return status;
}
