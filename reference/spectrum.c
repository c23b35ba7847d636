/* Counts the states that carry thermal weight, and finds them in the cheaper of two ways: all states of the dense
 * matrix by LAPACK, or those alone by subspace iteration. */
#include "reference/spectrum.h"

#include "reference/lanczos.h"

#include <math.h>
#include <string.h>

enum { SMALL = 300 }; /* grid functions; up to here a dense solve takes no time */

void rh_ref_fill_random(uint64_t seed, size_t count, double *numbers)
{
    for (size_t i = 0; i < count; i++) {
        uint64_t bits = ((seed << 40) + i + 1) * 0x9e3779b97f4a7c15U;
        bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9U;
        bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebU;
        numbers[i] = (double)(int64_t)bits * (sqrt(3) * 0x1p-63);
    }
}

double rh_ref_spectrum_weights(const rh_ref_operator *op, const rh_ref_spectrum *spectrum, double beta, double *weights)
{
    const double beads = (double)op->problem->settings.beads, lowest = spectrum->values[0];
    double sum = 0;
    for (size_t i = spectrum->vectors.columns; i-- > 0;) {
        const double value = spectrum->values[i];
        weights[i] = beads > 0 ? pow(value / lowest, beads) : exp(-beta * (value - lowest));
        sum += weights[i];
    }
    for (size_t i = 0; i < spectrum->vectors.columns; i++)
        weights[i] /= sum;
    return log(sum) - beta * rh_ref_operator_energy(op, lowest);
}

/* A state x kT above the mean counts this many times its probability in the energy or the heat capacity. */
static double leverage(const rh_ref_problem *problem, double x)
{
    return 1 + (rh_ref_problem_asks(problem, RH_HEAT_CAPACITY) ? x * x : fabs(x));
}

void rh_ref_spectrum_importance(const rh_ref_operator *op, const rh_ref_spectrum *spectrum, double *importance,
                                double *scratch)
{
    const rh_temperatures *temperatures = &op->problem->temperatures;
    const size_t count = spectrum->vectors.columns;
    memset(importance, 0, count * sizeof *importance);
    for (size_t t = 0; t < temperatures->count; t++) {
        rh_ref_spectrum_weights(op, spectrum, temperatures->betas[t], scratch);
        double entropy = 0; /* the mean of -ln(probability), which is beta E and a constant */
        for (size_t i = 0; i < count; i++)
            if (scratch[i] > 0) entropy -= scratch[i] * log(scratch[i]);
        for (size_t i = 0; i < count; i++) {
            const double weight = fabs(scratch[i]);
            if (weight > 0) importance[i] = fmax(importance[i], weight * leverage(op->problem, log(weight) + entropy));
        }
    }
}

static rh_ref_budget dense_cost(const rh_ref_operator *op)
{
    const double n = (double)op->size, parts = (double)op->problem->parts;
    return (rh_ref_budget){.bytes = 24 * n * n * parts,
                           .flops =
                               op->size > RH_LARGEST_DENSE ? HUGE_VAL : n * (7 * n * n * parts * parts + op->flops)};
}

static rh_status solve_dense(const rh_ref_operator *op, rh_ref_spectrum *spectrum, rh_pool *pool, rh_error *error)
{
    const size_t n = op->size, parts = op->problem->parts;
    *spectrum = (rh_ref_spectrum){.vectors = {n, n, parts, RH_NEW(pool, double, n * op->rows)},
                                  .values = RH_NEW(pool, double, n),
                                  .solver = RH_SOLVER_DENSE,
                                  .flops = dense_cost(op).flops};
    const rh_ref_workspace *work = rh_ref_workspaces_new(op, 1, pool);
    if (!work) return RH_OUT_OF_MEMORY(error);
    for (size_t first = 0; first < n; first += RH_LANES) {
        RH_TRY(rh_ref_problem_poll(op->problem, error));
        memset(work->blocks[0], 0, op->rows * RH_LANES * sizeof(double));
        for (size_t lane = 0; lane < RH_LANES && first + lane < n; lane++)
            work->blocks[0][(first + lane) * parts * RH_LANES + lane] = 1;
        rh_ref_operator_apply(op, work, work->blocks[0], work->blocks[1]);
        rh_ref_block_store(op->rows, work->blocks[1], n - first, spectrum->vectors.data + first * op->rows);
    }
    return rh_ref_algebra_eigen(spectrum->vectors, spectrum->values, error);
}

/* Quadratures from random vectors give the trace of any function of A. This one counts the eigenvalues below `value`.
 */
static double count_below(const rh_ref_quadrature *rules, double value)
{
    double count = 0;
    for (const rh_ref_quadrature *rule = rules; rule < rules + RH_LANES; rule++)
        for (size_t i = 0; i < rule->count; i++) {
            const double from = (rule->nodes[i > 0 ? i - 1 : i] + rule->nodes[i]) / 2;
            const double to = (rule->nodes[i + 1 < rule->count ? i + 1 : i] + rule->nodes[i]) / 2;
            if (value > from) count += rule->weights[i] * (value >= to ? 1 : (value - from) / (to - from));
        }
    return count / RH_LANES;
}

/* A short ring's eigenvalues crowd towards 0 more densely than a quadrature can resolve. There the count is continued
 * as a harmonic well's would be. */
static double count_states(const rh_ref_operator *op, const rh_ref_quadrature *rules, double lowest, double value)
{
    const double resolved = 0.03 * lowest;
    if (!op->problem->settings.beads || value <= resolved) return count_below(rules, value);
    const double ratio = rh_ref_operator_energy(op, value) / rh_ref_operator_energy(op, resolved);
    return 1.1 * count_below(rules, resolved) * pow(ratio, (double)op->grid->dimension);
}

static rh_ref_window choose_window(const rh_ref_operator *op, const rh_ref_quadrature *rules, double depth)
{
    const rh_ref_problem *problem = op->problem;
    rh_ref_window window = {.lowest = op->top, .depth = depth};
    for (size_t lane = 0; lane < RH_LANES; lane++)
        window.lowest = fmin(window.lowest, rules[lane].nodes[0]);
    const double ground = rh_ref_operator_energy(op, window.lowest);
    double z = 0, x = depth;
    for (const rh_ref_quadrature *rule = rules; rule < rules + RH_LANES; rule++)
        for (size_t i = 0; i < rule->count; i++)
            z += rule->weights[i] / RH_LANES *
                 exp(-problem->beta * (rh_ref_operator_energy(op, rule->nodes[i]) - ground));
    /* The states from x kT upwards should together count about exp(-depth). About count / x of them lie within each kT.
     */
    for (int round = 0; round < 4; round++) {
        window.cut = rh_ref_operator_value(op, ground + x / problem->beta);
        window.count = count_states(op, rules, window.lowest, window.cut);
        x = depth - 0.5 + log(leverage(problem, x)) + log1p(window.count / (x * fmax(z, 1)));
    }
    const double least = (double)problem->settings.eigenvalues + 4;
    window.edge = window.cut;
    for (int round = 0; round < 1000 && window.count < least; round++) {
        window.edge += fmax(0.05 * (window.edge - window.lowest), 1e-9 * (op->top - window.lowest));
        window.count = count_below(rules, window.edge);
    }
    return window;
}

static rh_status find_window(const rh_ref_operator *op, const rh_ref_plan *plan, rh_ref_window *window, rh_error *error)
{
    const rh_ref_problem *problem = op->problem;
    const double wanted = fmax(plan->level - op->grid->bottom, plan->depth / problem->beta);
    const double bottom = rh_ref_operator_value(op, 0);
    const double steps = (problem->settings.beads ? 48 : 24) +
                         8 * sqrt((op->top - bottom) / (rh_ref_operator_value(op, wanted) - bottom));
    rh_pool pool = {0};
    rh_ref_quadrature *rules = RH_NEW(&pool, rh_ref_quadrature, RH_LANES);
    const rh_ref_workspace *work = rh_ref_workspaces_new(op, 1, &pool);
    rh_status status = work ? RH_OK : RH_OUT_OF_MEMORY(error);
    if (status == RH_OK) {
        rh_ref_fill_random(0, op->rows * RH_LANES, work->blocks[0]);
        for (size_t i = 0; i < op->rows * RH_LANES; i++)
            work->blocks[0][i] /= sqrt((double)problem->parts);
        status = rh_ref_lanczos(op, work, (size_t)fmin(steps, RH_MOST_NODES), rules, error);
    }
    if (status == RH_OK) *window = choose_window(op, rules, plan->depth);
    rh_pool_free(&pool);
    return status;
}

static bool is_within(rh_ref_budget cost, rh_ref_budget budget)
{
    return cost.bytes <= budget.bytes && cost.flops <= budget.flops;
}

rh_status rh_ref_spectrum_find(const rh_ref_operator *op, const rh_ref_plan *plan, rh_ref_budget budget,
                               rh_ref_spectrum *spectrum, rh_pool *pool, rh_error *error)
{
    rh_ref_budget cost = dense_cost(op);
    /* On one axis the kinetic matrix is full, and applying it saves nothing. */
    const size_t small = op->grid->dimension == 1 ? 5 * SMALL : SMALL;
    if (plan->solver != RH_SOLVER_DENSE &&
        op->size > (plan->solver == RH_SOLVER_SUBSPACE ? (size_t)4 * RH_LANES : small)) {
        const double least_flops = 500 * RH_LANES * op->flops;
        if (least_flops > budget.flops)
            return rh_ref_problem_refuse(op->problem, log10(2048 * (double)op->rows), least_flops, error);
        rh_ref_window window;
        RH_TRY(find_window(op, plan, &window, error));
        const rh_ref_budget iterative = rh_ref_subspace_cost(op, window);
        /* The truncated link can have negative eigenvalues that count, and they lie at the far end of the spectrum. */
        const bool is_possible = window.count < 0.6 * (double)op->size && window.edge < op->top &&
                                 !(op->problem->settings.beads && op->top > -window.cut);
        if (is_possible &&
            (plan->solver == RH_SOLVER_SUBSPACE || iterative.flops < cost.flops || cost.bytes > budget.bytes)) {
            if (is_within(iterative, budget)) return rh_ref_subspace_find(op, window, budget, spectrum, pool, error);
            cost = iterative;
        }
    }
    if (!is_within(cost, budget) || isinf(cost.flops))
        return rh_ref_problem_refuse(op->problem, log10(cost.bytes), isinf(cost.flops) ? 0 : cost.flops, error);
    return solve_dense(op, spectrum, pool, error);
}
