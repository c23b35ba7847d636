/* Chebyshev-filtered subspace iteration: X <- p(A) X, then diagonalise A within the span of X.
 * Zhou, Saad, Tiago and Chelikowsky, J. Comput. Phys. 219, 172 (2006).
 *
 * The filter p turns random vectors into a basis of the states below its edge. It gains most on the lowest states,
 * which is where a thermal average needs it: the states near the edge never converge, and never count. A block method
 * cannot miss a copy of a degenerate state. */
#include "reference/eigen/subspace.h"

#include "reference/eigen/chebyshev.h"
#include "reference/problem/messages.h"

#include <float.h>
#include <math.h>
#include <omp.h>
#include <string.h>

enum {
    MOST_ITERATIONS = 40,   /* then the residual goes into the errors as it is */
    MOST_FULL_PASSES = 4,   /* of the filter in one iteration; together they gain more than a double holds */
    MOST_RITZ_ATTEMPTS = 4, /* with a new orthonormalisation before each but the first */
    GUARD_STATES = 8,       /* vectors beyond the count, which is only an estimate */
    EDGE_SHARE = 8          /* one in so many of the vectors may lie above the edge */
};
/* What one pass may gain on the lowest state. Cholesky's method needs its square to be well within 1 / epsilon. */
static const double pass_gain = 1e6;
static const double overshoot = 10;        /* a pass that must gain this many times more is orthonormalised twice */
static const double last_pass_excess = 30; /* the last pass may gain this many times more than the one before... */
static const double least_last_gain = 100; /* ...and gains at least this, or the Ritz step after it would not pay */
/* The residual of random vectors, which have less of each state than a unit vector has; and the margin on a known one.
 */
static const double random_residual = 3e3, residual_margin = 30;
static const double residual_allowance = 24; /* over exp(-efolds); the residual is a bound, and far above its effect */
static const double residual_rounding = 64 * DBL_EPSILON; /* of the operator's range */
static const double least_progress = 4;          /* an iteration that divides the residual by less has stalled... */
static const double stalled_on_rounding = 1e-12; /* ...and below this, more vectors would not help */
static const double widening = 1.2;              /* of the count of vectors, when they are too few */
static const double flops_overrun = 2;           /* of the limit, to finish what is begun */
static const double edge_kept = 0.1,
                    edge_towards_top = 0.9; /* the edge moves at most so far, to leave a range to damp */
/* A usual solution takes this many passes, and dense steps of these multiples of rows * states^2 and states^3. */
static const double usual_passes = 3, tall_flops = 10, square_flops = 8;
static const double square_arrays = 4; /* states x states: two here, and LAPACK's workspace */

typedef struct {
    const rh_ref_operator *op;
    rh_ref_window window; /* its edge is the filter's, and moves up as the states become known */
    rh_ref_spectrum *spectrum;
    double *products;           /* as large as the vectors, and changes places with them */
    double *projected, *factor; /* states x states */
    double *residuals, *importance;
    const rh_ref_workspace *work; /* one for each thread */
    size_t threads, degree;       /* of the pass in hand */
    rh_pool scratch;
} iteration;

static size_t padded_states(const rh_ref_operator *op, double count)
{
    const size_t states = RH_REF_LANES * (size_t)ceil((count + GUARD_STATES) / RH_REF_LANES);
    return states < op->size ? states : op->size;
}

rh_ref_cost rh_ref_subspace_cost(const rh_ref_operator *op, rh_ref_window window)
{
    const double states = (double)padded_states(op, window.count), parts = (double)op->problem->parts;
    const double rows = (double)op->rows, threads = omp_get_max_threads();
    const double degree = rh_ref_chebyshev_degree(rh_ref_chebyshev_rate(op, window.lowest, window.edge), pass_gain);
    const double vectors = 2 * states + threads * RH_REF_SPARE_BLOCKS * RH_REF_LANES;
    const double dense_flops = (tall_flops * rows + square_flops * states * parts) * states * states * parts;
    return (rh_ref_cost){.bytes = sizeof(double) * (rows * vectors + square_arrays * states * states * parts),
                         .flops = usual_passes * degree * states * op->flops + dense_flops};
}

/* Makes room for more vectors, and fills it with random ones. */
static rh_status widen(iteration *it, size_t states, rh_error *error)
{
    const rh_ref_operator *op = it->op;
    rh_ref_spectrum *spectrum = it->spectrum;
    const size_t parts = op->problem->parts, known = rh_ref_state_count(spectrum) * op->rows;
    const size_t total = states * op->rows, square = states * states * parts;
    rh_pool_free(&it->scratch);
    double *data = RH_NEW(&spectrum->pool, double, total);
    spectrum->values = RH_NEW(&spectrum->pool, double, states);
    it->products = RH_NEW(&spectrum->pool, double, total);
    it->projected = RH_NEW(&it->scratch, double, square);
    it->factor = RH_NEW(&it->scratch, double, square);
    it->residuals = RH_NEW(&it->scratch, double, states);
    it->importance = RH_NEW(&it->scratch, double, states);
    it->work = rh_ref_workspaces_new(op, it->threads, &it->scratch);
    if (spectrum->pool.failed || !it->work) return RH_OUT_OF_MEMORY(error);
    if (known > 0) memcpy(data, spectrum->vectors.data, known * sizeof *data);
    rh_ref_fill_random(states, total - known, data + known);
    spectrum->vectors = (rh_ref_matrix){.rows = op->size, .columns = states, .parts = parts, .data = data};
    return RH_OK;
}

/* Each of the next three is given the states from `first` on in work->blocks[0]; `left` is the count of those. */
typedef void block_task(const iteration *it, const rh_ref_workspace *work, size_t first, size_t left);

static void filter_block(const iteration *it, const rh_ref_workspace *work, size_t first, size_t left)
{
    const double *filtered = rh_ref_chebyshev_apply(it->op, work, it->window.edge, it->degree);
    rh_ref_block_store(it->op->rows, filtered, left, it->spectrum->vectors.data + first * it->op->rows);
}

static void multiply_block(const iteration *it, const rh_ref_workspace *work, size_t first, size_t left)
{
    rh_ref_operator_apply(it->op, work, work->blocks[0], work->blocks[1]);
    rh_ref_block_store(it->op->rows, work->blocks[1], left, it->products + first * it->op->rows);
}

static void measure_residuals(const iteration *it, const rh_ref_workspace *work, size_t first, size_t left)
{
    double minus_values[RH_REF_LANES] = {0}, squares[RH_REF_LANES];
    for (size_t lane = 0; lane < RH_REF_LANES && lane < left; lane++)
        minus_values[lane] = -it->spectrum->values[first + lane];
    rh_ref_operator_apply(it->op, work, work->blocks[0], work->blocks[1]);
    rh_ref_block_add(it->op->rows, minus_values, work->blocks[0], work->blocks[1]);
    rh_ref_block_dot(it->op->rows, work->blocks[1], work->blocks[1], squares);
    for (size_t lane = 0; lane < RH_REF_LANES && lane < left; lane++)
        it->residuals[first + lane] = sqrt(squares[lane]);
}

static rh_status for_all_blocks(const iteration *it, block_task *task, rh_error *error)
{
    const rh_ref_operator *op = it->op;
    const size_t states = rh_ref_state_count(it->spectrum);
    const double start = rh_seconds();
#pragma omp parallel for schedule(dynamic) num_threads((int)it->threads)
    for (size_t first = 0; first < states; first += RH_REF_LANES) {
        const rh_ref_workspace *work = &it->work[omp_get_thread_num()];
        const double done = (double)first / (double)states;
        if (task == filter_block && omp_get_thread_num() == 0 && first > 0)
            rh_context_progress(op->problem->context, "filtering", done, (rh_seconds() - start) * (1 / done - 1));
        rh_ref_block_load(op->rows, it->spectrum->vectors.data + first * op->rows, states - first, work->blocks[0]);
        task(it, work, first, states - first);
    }
    return rh_ref_problem_poll(op->problem, error);
}

static rh_status report_breakdown(rh_error *error)
{
    return RH_FAIL(error, RH_FAILED, "the subspace iteration broke down; try --solver dense");
}

static rh_status orthonormalise(const iteration *it, rh_error *error)
{
    return rh_ref_dense_orthonormalise(it->spectrum->vectors, it->factor) ? RH_OK : report_breakdown(error);
}

/* Gains at least `wanted` on the lowest state, in as many passes as that takes. The last pass needs no orthonormalising
 * after it if it gains little more than the one before, which has left the vectors graded to match. */
static rh_status filter(iteration *it, double wanted, bool is_graded, rh_error *error)
{
    const double rate = rh_ref_chebyshev_rate(it->op, it->window.lowest, it->window.edge);
    it->degree = (size_t)rh_ref_chebyshev_degree(rate, pass_gain);
    const double gain = cosh((double)it->degree * rate), most_last_gain = last_pass_excess * gain;
    it->spectrum->filter_edge = it->window.edge;
    it->spectrum->filter_degree = (size_t)rh_ref_chebyshev_degree(rate, exp(it->window.efolds));
    for (int pass = 0; pass < MOST_FULL_PASSES && (!is_graded || wanted > most_last_gain); pass++) {
        RH_TRY(for_all_blocks(it, filter_block, error));
        RH_TRY(orthonormalise(it, error));
        /* With very few beads even one step gains more than one factorisation can undo. */
        if (gain > overshoot * pass_gain) RH_TRY(orthonormalise(it, error));
        wanted /= gain;
        is_graded = true;
    }
    it->degree = (size_t)ceil(rh_ref_chebyshev_degree(rate, fmin(fmax(wanted, least_last_gain), most_last_gain)));
    return for_all_blocks(it, filter_block, error);
}

/* Diagonalises A within the span of the vectors. */
static rh_status rayleigh_ritz(iteration *it, rh_error *error)
{
    const rh_ref_matrix vectors = it->spectrum->vectors;
    rh_ref_matrix products = vectors;
    products.data = it->products;
    bool solved = false;
    for (int attempt = 0; !solved; attempt++) {
        if (attempt == MOST_RITZ_ATTEMPTS) return report_breakdown(error);
        if (attempt > 0) RH_TRY(orthonormalise(it, error));
        RH_TRY(for_all_blocks(it, multiply_block, error));
        rh_ref_dense_hermitian_overlap(vectors, products, it->projected);
        RH_TRY(rh_ref_dense_ritz(vectors, it->projected, it->factor, it->spectrum->values, &solved, error));
    }
    rh_ref_dense_combine(vectors, rh_ref_square_matrix(vectors.columns, vectors.parts, it->projected), 1, 0,
                         products.data);
    it->spectrum->vectors = products;
    it->products = vectors.data;
    return for_all_blocks(it, measure_residuals, error);
}

/* A state's error is at most its residual over its distance from the states left out: Davis and Kahan, SIAM J. Numer.
 * Anal. 7, 1 (1970). An average feels that to first order, and an eigenvalue to second. */
static double weighted_residual(const iteration *it)
{
    const rh_ref_problem *problem = it->op->problem;
    const rh_ref_spectrum *spectrum = it->spectrum;
    const double rounding = residual_rounding * (fabs(it->op->top) + fabs(spectrum->values[0]));
    rh_ref_spectrum_importance(it->op, spectrum, it->importance, it->products);
    double sum = 0;
    for (size_t i = 0; i < rh_ref_state_count(spectrum); i++) {
        const double gap = it->window.edge - spectrum->values[i], residual = fmax(it->residuals[i] - rounding, 0);
        const double state_error = residual < gap ? residual / gap : 1;
        sum += it->importance[i] * state_error;
        if (i < problem->settings.eigenvalues && !rh_ref_is_ring(problem)) sum += state_error * state_error;
    }
    return sum;
}

static void update_window(iteration *it)
{
    const size_t states = rh_ref_state_count(it->spectrum);
    const double *values = it->spectrum->values;
    const double highest_edge = edge_kept * it->window.edge + edge_towards_top * it->op->top;
    it->window.lowest = values[0];
    it->window.edge = fmin(fmax(it->window.edge, values[states - 1 - states / EDGE_SHARE]), highest_edge);
}

/* `expected` is the window as it was foreseen, by which the cost is still reckoned. */
static rh_status iterate(iteration *it, rh_ref_window expected, rh_ref_cost limit, rh_error *error)
{
    const rh_ref_operator *op = it->op;
    rh_ref_spectrum *spectrum = it->spectrum;
    const double goal = residual_allowance * exp(-expected.efolds);
    size_t states = padded_states(op, expected.count);
    limit.flops *= flops_overrun;
    for (int count = 0; count < MOST_ITERATIONS; count++) {
        const bool is_fresh = count == 0 || states > rh_ref_state_count(spectrum);
        const double before = is_fresh ? HUGE_VAL : spectrum->residual;
        if (is_fresh) RH_TRY(widen(it, states, error));
        RH_TRY(filter(it, (is_fresh ? random_residual : residual_margin * before) / goal, !is_fresh, error));
        RH_TRY(rayleigh_ritz(it, error));
        update_window(it);
        spectrum->residual = weighted_residual(it);
        /* Whole shells of states may be missing if the last vector lies below the cut. */
        const bool is_complete = !(spectrum->values[states - 1] < expected.cut && states < op->size);
        const bool has_stalled = spectrum->residual > before / least_progress;
        if (is_complete && spectrum->residual <= goal) return RH_OK;
        if (is_complete && !has_stalled) continue;
        if (is_complete && spectrum->residual < stalled_on_rounding) return RH_OK;
        expected.lowest = it->window.lowest;
        expected.count = widening * (double)states;
        const rh_ref_cost cost = rh_ref_subspace_cost(op, expected);
        if (rh_ref_cost_exceeds(cost, limit)) return rh_ref_refuse_cost(op->problem, cost, error);
        states = padded_states(op, expected.count);
    }
    return RH_OK;
}

rh_status rh_ref_subspace_find(const rh_ref_operator *op, rh_ref_window window, rh_ref_cost limit,
                               rh_ref_spectrum *spectrum, rh_error *error)
{
    iteration it = {.op = op, .window = window, .spectrum = spectrum, .threads = (size_t)omp_get_max_threads()};
    *spectrum = (rh_ref_spectrum){.solver = RH_SOLVER_SUBSPACE, .flops = rh_ref_subspace_cost(op, window).flops};
    const rh_status status = iterate(&it, window, limit, error);
    rh_pool_free(&it.scratch);
    return status;
}
