/* Chebyshev-filtered subspace iteration (Zhou, Saad, Tiago and Chelikowsky 2006).
 *
 * A Chebyshev polynomial of A stays within +-1 above the cut and grows steeply below it, so it turns random vectors
 * into a basis of the states below. It gains most on the lowest states, which is where a thermal average needs it: the
 * states near the cut never converge, and never count. A block method cannot miss a copy of a degenerate state. */
#include "reference/spectrum.h"

#include <float.h>
#include <math.h>
#include <omp.h>
#include <string.h>

enum { MOST_PASSES = 40, MOST_DEGREE = 4000 };
/* What one pass may gain on the lowest state. Cholesky's method needs its square to be well within 1 / epsilon. */
static const double GAIN = 1e6;

typedef struct {
    const rh_ref_operator *op;
    rh_ref_window window;
    double edge; /* the filter damps everything above this */
    rh_ref_spectrum *spectrum;
    double *other;             /* as large as the vectors, and changes places with them */
    double *projected, *small; /* states x states */
    double *residuals, *importance;
    const rh_ref_workspace *work;
    size_t threads;
    rh_pool *pool, scratch;
} iteration;

static size_t padded_states(const rh_ref_operator *op, double count)
{
    const size_t states = RH_LANES * (size_t)ceil((count + 8) / RH_LANES);
    return states < op->size ? states : op->size;
}

/* The filter of degree n gains cosh(n rate) on the lowest state. */
static double filter_rate(const rh_ref_operator *op, double lowest, double edge)
{
    return acosh(1 + 2 * (edge - lowest) / (op->top - edge));
}

static double filter_degree(double rate, double gain)
{
    return fmax(1, fmin(acosh(gain) / rate, MOST_DEGREE));
}

rh_ref_budget rh_ref_subspace_cost(const rh_ref_operator *op, rh_ref_window window)
{
    const double k = (double)padded_states(op, window.count), parts = (double)op->problem->parts;
    const double rows = (double)op->rows, threads = omp_get_max_threads();
    const double degree = filter_degree(filter_rate(op, window.lowest, window.edge), GAIN);
    return (rh_ref_budget){.bytes = 8 * rows * (2 * k + threads * RH_SPARE_BLOCKS * RH_LANES) + 32 * k * k * parts,
                           .flops = 3 * degree * k * op->flops + (10 * rows + 8 * k * parts) * k * k * parts};
}

/* Makes room for more vectors, and fills it with random ones. */
static rh_status widen(iteration *it, size_t states, rh_error *error)
{
    const rh_ref_operator *op = it->op;
    rh_ref_matrix *vectors = &it->spectrum->vectors;
    const size_t known = vectors->columns * op->rows, parts = op->problem->parts;
    rh_pool_free(&it->scratch);
    double *data = RH_NEW(it->pool, double, states * op->rows);
    it->spectrum->values = RH_NEW(it->pool, double, states);
    it->other = RH_NEW(it->pool, double, states * op->rows);
    it->projected = RH_NEW(&it->scratch, double, states *states *parts);
    it->small = RH_NEW(&it->scratch, double, states *states *parts);
    it->residuals = RH_NEW(&it->scratch, double, states);
    it->importance = RH_NEW(&it->scratch, double, states);
    it->work = rh_ref_workspaces_new(op, it->threads, &it->scratch);
    if (it->pool->failed || !it->work) return RH_OUT_OF_MEMORY(error);
    if (known > 0) memcpy(data, vectors->data, known * sizeof *data);
    rh_ref_fill_random(states, states * op->rows - known, data + known);
    *vectors = (rh_ref_matrix){op->size, states, parts, data};
    return RH_OK;
}

/* T_0 = 1, T_1 = y, T_n+1 = 2 y T_n - T_n-1, where y maps the damped range onto [-1, 1]. Gives the result's block. */
static double *filter_block(const iteration *it, const rh_ref_workspace *work, size_t degree)
{
    const rh_ref_operator *op = it->op;
    const double centre = (op->top + it->edge) / 2, radius = (op->top - it->edge) / 2;
    double *current = work->blocks[0], *previous = work->blocks[1], *product = work->blocks[2];
    memset(previous, 0, op->rows * RH_LANES * sizeof *previous);
    for (size_t n = 0; n < degree && !rh_context_stopped(op->problem->context); n++) {
        const double factor = (n == 0 ? 1 : 2) / radius;
        rh_ref_operator_apply(op, work, current, product);
#pragma omp simd
        for (size_t i = 0; i < op->rows * RH_LANES; i++)
            previous[i] = factor * (product[i] - centre * current[i]) - previous[i];
        double *const next = previous;
        previous = current;
        current = next;
    }
    return current;
}

typedef enum { FILTER, MULTIPLY, MEASURE } task;

/* FILTER the vectors, MULTIPLY them by A into `other`, or MEASURE their residuals. */
static void treat_block(const iteration *it, task what, size_t degree, size_t first)
{
    const rh_ref_operator *op = it->op;
    const rh_ref_workspace *work = &it->work[omp_get_thread_num()];
    const size_t left = it->spectrum->vectors.columns - first;
    double *vectors = it->spectrum->vectors.data + first * op->rows;
    double factor[RH_LANES] = {0}, dot[RH_LANES];
    rh_ref_block_load(op->rows, vectors, left, work->blocks[0]);
    if (what == FILTER) {
        rh_ref_block_store(op->rows, filter_block(it, work, degree), left, vectors);
        return;
    }
    rh_ref_operator_apply(op, work, work->blocks[0], work->blocks[1]);
    if (what == MULTIPLY) {
        rh_ref_block_store(op->rows, work->blocks[1], left, it->other + first * op->rows);
        return;
    }
    for (size_t lane = 0; lane < RH_LANES && lane < left; lane++)
        factor[lane] = -it->spectrum->values[first + lane];
    rh_ref_block_add(op->rows, NULL, factor, work->blocks[0], work->blocks[1]);
    rh_ref_block_dot(op->rows, work->blocks[1], work->blocks[1], dot);
    for (size_t lane = 0; lane < RH_LANES && lane < left; lane++)
        it->residuals[first + lane] = sqrt(dot[lane]);
}

static rh_status treat_all(const iteration *it, task what, size_t degree, rh_error *error)
{
    const size_t states = it->spectrum->vectors.columns;
    const double start = rh_seconds();
#pragma omp parallel for schedule(dynamic) num_threads((int)it->threads)
    for (size_t first = 0; first < states; first += RH_LANES) {
        const double done = (double)first / (double)states;
        if (what == FILTER && omp_get_thread_num() == 0 && first > 0)
            rh_context_progress(it->op->problem->context, "filtering", done, (rh_seconds() - start) * (1 / done - 1));
        treat_block(it, what, degree, first);
    }
    return rh_ref_problem_poll(it->op->problem, error);
}

/* Gains at least `wanted` on the lowest state, in as many passes as that takes. The last pass needs no orthonormalising
 * after it if it gains little more than the one before, which has left the vectors graded to match. */
static rh_status filter(iteration *it, double wanted, bool is_graded, rh_error *error)
{
    const double rate = filter_rate(it->op, it->window.lowest, it->edge);
    const double degree = floor(filter_degree(rate, GAIN)), gain = cosh(degree * rate);
    it->spectrum->edge = it->edge;
    it->spectrum->degree = (size_t)filter_degree(rate, exp(it->window.depth));
    for (int pass = 0; pass < 4 && (!is_graded || wanted > 30 * gain); pass++) {
        RH_TRY(treat_all(it, FILTER, (size_t)degree, error));
        /* With very few beads even one step gains more than one factorisation can undo. */
        for (int round = 0; round < (gain > 10 * GAIN ? 2 : 1); round++)
            RH_TRY(rh_ref_algebra_orthonormalise(it->spectrum->vectors, it->small, error));
        wanted /= gain;
        is_graded = true;
    }
    return treat_all(it, FILTER, (size_t)ceil(filter_degree(rate, fmin(fmax(wanted, 100), 30 * gain))), error);
}

/* Rayleigh and Ritz: diagonalises A within the span of the vectors. */
static rh_status rotate(iteration *it, rh_error *error)
{
    const rh_ref_matrix vectors = it->spectrum->vectors;
    const rh_ref_matrix products = {vectors.rows, vectors.columns, vectors.parts, it->other};
    bool solved = false;
    for (int attempt = 0; !solved; attempt++) {
        if (attempt == 4) return RH_FAIL(error, RH_FAILED, "the subspace iteration broke down; try --solver dense");
        if (attempt > 0) RH_TRY(rh_ref_algebra_orthonormalise(vectors, it->small, error));
        RH_TRY(treat_all(it, MULTIPLY, 0, error));
        rh_ref_algebra_hermitian_overlap(vectors, products, it->projected);
        RH_TRY(rh_ref_algebra_ritz(vectors, it->projected, it->small, it->spectrum->values, &solved, error));
    }
    rh_ref_algebra_combine(vectors, (rh_ref_matrix){vectors.columns, vectors.columns, vectors.parts, it->projected}, 1,
                           0, it->other);
    it->spectrum->vectors.data = it->other;
    it->other = vectors.data;
    return treat_all(it, MEASURE, 0, error);
}

/* A state's error is at most its residual over its distance from the states left out. An average feels that to first
 * order, and an eigenvalue to second. */
static double weighted_residual(const iteration *it)
{
    const rh_ref_spectrum *spectrum = it->spectrum;
    const double rounding = 64 * DBL_EPSILON * (fabs(it->op->top) + fabs(spectrum->values[0]));
    rh_ref_spectrum_importance(it->op, spectrum, it->importance, it->other);
    double sum = 0;
    for (size_t i = 0; i < spectrum->vectors.columns; i++) {
        const double gap = it->edge - spectrum->values[i], residual = fmax(it->residuals[i] - rounding, 0);
        const double slip = residual < gap ? residual / gap : 1;
        sum += it->importance[i] * slip;
        if (i < it->op->problem->settings.eigenvalues && !it->op->problem->settings.beads) sum += slip * slip;
    }
    return sum;
}

static rh_status iterate(iteration *it, rh_ref_budget budget, rh_error *error)
{
    const rh_ref_operator *op = it->op;
    rh_ref_spectrum *spectrum = it->spectrum;
    const double goal = 24 * exp(-it->window.depth);
    size_t states = padded_states(op, it->window.count);
    double before = HUGE_VAL;
    for (int pass = 0; pass < MOST_PASSES; pass++) {
        const bool is_fresh = pass == 0 || states > spectrum->vectors.columns;
        if (is_fresh) {
            RH_TRY(widen(it, states, error));
            before = HUGE_VAL;
        }
        /* A random vector starts with less of each state than a unit vector has, by about this margin. */
        RH_TRY(filter(it, (is_fresh ? 3e3 : 30 * before) / goal, !is_fresh, error));
        RH_TRY(rotate(it, error));
        const double highest = spectrum->values[states - 1];
        it->window.lowest = spectrum->values[0];
        it->edge = fmin(fmax(it->edge, spectrum->values[states - 1 - states / 8]), 0.1 * it->edge + 0.9 * op->top);
        spectrum->residual = weighted_residual(it);
        /* Whole shells of states may be missing if the last vector lies below the cut. */
        const bool is_short = highest < it->window.cut && states < op->size;
        if (!is_short && spectrum->residual <= goal) return RH_OK;
        const bool has_stalled = spectrum->residual > before / 4;
        before = spectrum->residual;
        if (!is_short && !has_stalled) continue;
        if (!is_short && spectrum->residual < 1e-12) return RH_OK;
        it->window.count = 1.2 * (double)states;
        const rh_ref_budget cost = rh_ref_subspace_cost(op, it->window);
        if (cost.bytes > budget.bytes || cost.flops > 2 * budget.flops)
            return rh_ref_problem_refuse(op->problem, log10(cost.bytes), cost.flops, error);
        states = padded_states(op, it->window.count);
    }
    return RH_OK;
}

rh_status rh_ref_subspace_find(const rh_ref_operator *op, rh_ref_window window, rh_ref_budget budget,
                               rh_ref_spectrum *spectrum, rh_pool *pool, rh_error *error)
{
    iteration it = {.op = op, .window = window, .edge = window.edge, .spectrum = spectrum, .pool = pool};
    it.threads = (size_t)omp_get_max_threads();
    *spectrum = (rh_ref_spectrum){.solver = RH_SOLVER_SUBSPACE, .flops = rh_ref_subspace_cost(op, window).flops};
    const rh_status status = iterate(&it, budget, error);
    rh_pool_free(&it.scratch);
    return status;
}
