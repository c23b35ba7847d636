/* The moments <n|A T_k(H) B|n> fix the sum over all final states of any polynomial of H up to their degree: Weisse,
 * Wellein, Alvermann and Fehske, Rev. Mod. Phys. 78, 275 (2006). Transitions to Chebyshev's nodes with those moments
 * then stand for the true ones. If A is B, each product gives two moments, by 2 T_j T_k = T_j+k + T_j-k. */
#include "reference/correlation/propagation.h"

#include "reference/eigen/chebyshev.h"
#include "reference/linalg/fourier.h"

#include <math.h>

static const double least_efolds = 3, most_efolds = 36; /* by which a series falls; the second is rounding */
static const double bottom_margin = 1e-7;               /* of the range: far above the error of the lowest eigenvalue */
static const double transitions_per_moment = 32;        /* that the list holds, with its room to grow */

typedef struct {
    size_t degree;
    double *moments; /* [lane][part][degree] */
} block_moments;

double rh_ref_spectrum_bottom(const rh_ref_grid_states *states)
{
    const double lowest = states->spectrum->values[0];
    return lowest - fmax(bottom_margin, pow(states->spectrum->residual, 2)) * (states->op->top - lowest);
}

static rh_ref_state_list block_of(rh_ref_state_list initial, size_t first)
{
    const size_t left = initial.count - first;
    return (rh_ref_state_list){.items = initial.items + first, .count = left < RH_REF_LANES ? left : RH_REF_LANES};
}

/* Even. A kernel that is analytic within the ellipse cosh(r + i theta) has terms that fall as exp(-kr) times its
 * greatest value there: Trefethen, Approximation Theory and Approximation Practice (2013), theorem 8.1. For exp(-izx)
 * that value is exp(z sinh r), and the thermal factors have a pole at i pi / beta from the state's energy. */
static double degree_for(const rh_ref_grid_states *states, rh_ref_state_list block)
{
    const rh_ref_curve_task *task = states->task;
    const double bottom = rh_ref_spectrum_bottom(states), radius = (states->op->top - bottom) / 2;
    const double phase = radius * task->horizon;
    double degree = 0;
    for (const rh_ref_initial_state *item = block.items; item < block.items + block.count; item++) {
        const double efolds = fmin(fmax(-log(item->precision), least_efolds), most_efolds);
        const double complex pole = CMPLX(states->spectrum->values[item->state] - bottom, M_PI / task->problem->beta);
        double r = asinh(cbrt(3 * efolds / (1 + phase)));
        if (task->request->kind != RH_STANDARD) r = fmin(r, creal(cacosh(pole / radius - 1)));
        degree = fmax(degree, (phase * sinh(r) + efolds) / r);
    }
    return 2 * ceil(degree / 2) + 2;
}

rh_ref_cost rh_ref_propagation_cost(const rh_ref_grid_states *states, rh_ref_state_list initial)
{
    const double products_per_moment = (double)rh_ref_operator_count(states->task) / 2;
    const double bytes_per_moment = (double)states->task->problem->threads * RH_REF_LANES * sizeof(double complex) +
                                    transitions_per_moment * sizeof(rh_ref_transition);
    rh_ref_cost cost = {0};
    for (size_t first = 0; first < initial.count; first += RH_REF_LANES) {
        const double degree = degree_for(states, block_of(initial, first));
        cost.flops += products_per_moment * degree * RH_REF_LANES * states->op->flops;
        cost.bytes = fmax(cost.bytes, bytes_per_moment * degree);
    }
    return cost;
}

static double *moments_of(block_moments found, size_t lane, size_t part)
{
    return found.moments + (2 * lane + part) * found.degree;
}

static void find_own_moments(const rh_ref_operator *op, const rh_ref_workspace *work, rh_ref_chebyshev series,
                             block_moments found)
{
    for (size_t k = 0; k < found.degree && !rh_context_stopped(op->problem->context); k++) {
        double products[RH_REF_LANES];
        if (k % 2 == 1) rh_ref_chebyshev_step(op, work, &series);
        rh_ref_block_dot(op->rows, series.current, k % 2 ? series.previous : series.current, products);
        for (size_t lane = 0; lane < RH_REF_LANES; lane++) {
            double *moments = moments_of(found, lane, 0);
            moments[k] = k < 2 ? products[lane] : 2 * products[lane] - moments[k % 2];
        }
    }
}

static void find_cross_moments(const rh_ref_operator *op, const rh_ref_workspace *work, rh_ref_chebyshev series,
                               const double *bras, block_moments found)
{
    for (size_t k = 0; k < found.degree && !rh_context_stopped(op->problem->context); k++) {
        double complex products[RH_REF_LANES];
        if (k > 0) rh_ref_chebyshev_step(op, work, &series);
        rh_ref_lane_products(op, bras, series.current, products);
        for (size_t lane = 0; lane < RH_REF_LANES; lane++) {
            moments_of(found, lane, 0)[k] = creal(products[lane]);
            moments_of(found, lane, 1)[k] = cimag(products[lane]);
        }
    }
}

static void find_moments(const rh_ref_grid_states *states, const rh_ref_workspace *work, rh_ref_state_list block,
                         block_moments found)
{
    const rh_ref_operator *op = states->op;
    double *bras = work->blocks[3];
    rh_ref_block_clear(op->rows, bras);
    for (size_t lane = 0; lane < block.count; lane++)
        for (size_t row = 0; row < op->rows; row++)
            bras[row * RH_REF_LANES + lane] = rh_ref_state_vector(states, block.items[lane].state)[row];
    rh_ref_pointwise_apply(&states->operators[1], 1, bras, work->blocks[0]);
    const rh_ref_chebyshev series = rh_ref_chebyshev_start(op, work, rh_ref_spectrum_bottom(states));
    if (rh_ref_operator_count(states->task) == 1) {
        find_own_moments(op, work, series, found);
        return;
    }
    rh_ref_pointwise_apply(&states->operators[0], 1, bras, bras);
    find_cross_moments(op, work, series, bras, found);
}

static bool add_transitions(const rh_ref_grid_states *states, rh_ref_state_list block, block_moments found,
                            rh_ref_transitions *list)
{
    const double bottom = rh_ref_spectrum_bottom(states), range = states->op->top - bottom;
    for (size_t lane = 0; lane < block.count; lane++) {
        const size_t state = block.items[lane].state;
        double *real = moments_of(found, lane, 0), *imaginary = moments_of(found, lane, 1);
        if (!rh_ref_fourier_weights(found.degree, real) || !rh_ref_fourier_weights(found.degree, imaginary))
            return false;
        for (size_t node = 0; node < found.degree; node++) {
            const double height = range * pow(cos(M_PI / 2 * ((double)node + 0.5) / (double)found.degree), 2);
            if (!rh_ref_transitions_add(list, bottom - states->spectrum->values[state] + height,
                                        states->probabilities[state] * CMPLX(real[node], imaginary[node])))
                return false;
        }
    }
    return true;
}

/* One block for each thread. The list grows in the order of the states, so the threads leave its bits alone. */
static bool propagate_batch(const rh_ref_grid_states *states, rh_ref_state_list batch, rh_ref_transitions *list,
                            rh_pool *pool)
{
    const size_t blocks = (batch.count + RH_REF_LANES - 1) / RH_REF_LANES;
    block_moments *found = RH_NEW(pool, block_moments, blocks);
    for (size_t i = 0; found && i < blocks; i++) {
        found[i].degree = (size_t)degree_for(states, block_of(batch, i * RH_REF_LANES));
        found[i].moments = rh_pool_alloc(pool, found[i].degree, RH_REF_LANES * sizeof(double complex));
    }
    if (!found || pool->failed) return false;
#pragma omp parallel for num_threads((int)blocks)
    for (size_t i = 0; i < blocks; i++)
        find_moments(states, &states->work[i], block_of(batch, i * RH_REF_LANES), found[i]);
    for (size_t i = 0; i < blocks; i++)
        if (!add_transitions(states, block_of(batch, i * RH_REF_LANES), found[i], list)) return false;
    return true;
}

rh_status rh_ref_propagate(const rh_ref_grid_states *states, rh_ref_state_list initial, rh_ref_transitions *list,
                           rh_error *error)
{
    const rh_ref_problem *problem = states->task->problem;
    const size_t at_once = (size_t)problem->threads * RH_REF_LANES;
    for (size_t first = 0; first < initial.count; first += at_once) {
        rh_context_progress(problem->context, "propagating", (double)first / (double)initial.count, (double)NAN);
        const size_t left = initial.count - first;
        const rh_ref_state_list batch = {.items = initial.items + first, .count = left < at_once ? left : at_once};
        rh_pool pool = {0};
        const bool fits = propagate_batch(states, batch, list, &pool);
        rh_pool_free(&pool);
        if (!fits) return RH_OUT_OF_MEMORY(error);
        RH_TRY(rh_ref_problem_poll(problem, error));
    }
    return RH_OK;
}
