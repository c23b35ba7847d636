/* A correlation function C is <A><B> and a part that decays, which is at most s_A s_B, the product of the two thermal
 * spreads. Only that part says anything of dynamics, but the noise of the means enters every point. So a curve has two
 * scales, of which tolerances are fractions:
 *
 *     its size, for how far it may lie from the exact one       the greatest |C - <A><B>|
 *     its spread, for how wide its intervals may be             hypot(s_A s_B, |<A>| s_B + |<B>| s_A) */
#include "compare/check/curve_terms.h"

#include "compare/solvers/budget_terms.h"

/* Of s_A s_B: the size of a function that vanishes by symmetry, or has decayed by the first of its times. */
static const double least_size = 0.01;
/* Relative. Rounding in the exact solver is not far below this. */
static const double finest_accuracy = 1e-10;

rh_status rh_check_open_curve(rh_check *check, rh_times times, rh_solvers *solvers, rh_error *error)
{
    rh_correlation_request *request = RH_NEW(&solvers->pool, rh_correlation_request, 1);
    check->curve = RH_NEW(&solvers->pool, rh_curve_budget, 1);
    if (!request || !check->curve || !rh_curve_open(check->curve, times, &solvers->pool))
        return RH_OUT_OF_MEMORY(error);
    *request = *check->request.correlation;
    request->times = times;
    check->task.correlation = request;
    return RH_OK;
}

typedef struct {
    double size, spread;
} curve_scales;

/* With `counts_least`, each operator has at least its least spread. */
static curve_scales scales_of(const rh_check *check, bool counts_least)
{
    const rh_exact_solution quantum = check->quantum_curve;
    const rh_function_table *exact = &quantum.result->correlation.curve;
    double mean[2], spread[2], size = 0;
    for (size_t k = 0; k < 2; k++) {
        const size_t place = k ? quantum.result->count - 1 : 0;
        mean[k] = quantum.result->values[place].value;
        spread[k] = fmax(quantum.result->values[place].spread, counts_least ? quantum.least_spreads[place] : 0);
    }
    for (size_t i = 0; i < exact->count; i++)
        size = fmax(size, hypot(exact->value[i] - mean[0] * mean[1], exact->imag[i]));
    size = fmax(size, least_size * spread[0] * spread[1]);
    /* The Kubo function of a stiff coordinate is far below its variance, and so is its noise. */
    const rh_correlation_request *request = check->task.correlation;
    const double decaying = request->kind == RH_KUBO && rh_is_autocorrelation(request) ? size : spread[0] * spread[1];
    return (curve_scales){.size = size,
                          .spread = hypot(decaying, fabs(mean[0]) * spread[1] + fabs(mean[1]) * spread[0])};
}

static double leeway_of(const rh_check *check)
{
    return rh_tolerance_by(check->request.goal.tolerance, scales_of(check, true).size, 0);
}

static double tolerance_of(const rh_check *check)
{
    if (check->request.is_external && !check->curve->has_intervals) return leeway_of(check);
    return rh_tolerance_by(check->request.goal.tolerance, scales_of(check, true).spread, 0);
}

/* The solver's accuracy is relative to the function's magnitude, which the means can make far greater than its scales.
 * Gives the one that the verdict needs; or 0 if that is met, or if the solver has missed even the usual one. */
static double accuracy_needed(const rh_check *check)
{
    const rh_reference_result *result = check->quantum_curve.result;
    if (!result || !result->correlation.is_trusted) return 0;
    const rh_function_table *exact = &result->correlation.curve;
    const double bearable = rh_bearable_error_for(tolerance_of(check));
    double magnitude = scales_of(check, true).spread, error = 0;
    for (size_t i = 0; i < exact->count; i++) {
        magnitude = fmax(magnitude, hypot(exact->value[i], exact->imag[i]));
        error = fmax(error, exact->error[i]);
    }
    return error > bearable ? fmax(bearable / magnitude, finest_accuracy) : 0;
}

rh_status rh_check_solve_curve(rh_check *check, rh_solvers *solvers, rh_error *error)
{
    if (!check->curve) return RH_OK;
    rh_solver_task task = check->task;
    RH_TRY(rh_solve_curve(solvers, &task, &check->quantum_curve, error));
    task.accuracy = accuracy_needed(check);
    rh_exact_solution finer = {0};
    if (task.accuracy > 0) RH_TRY(rh_solve_curve(solvers, &task, &finer, error));
    if (finer.result) check->quantum_curve = finer;
    return RH_OK;
}

rh_status rh_check_solve_curve_of_ring(rh_check *check, size_t beads, rh_solvers *solvers, rh_error *error)
{
    if (!check->curve || !check->quantum_curve.result) return RH_OK;
    if (!check->request.is_external && !rh_curve_is_judged(check->curve)) return RH_OK;
    rh_solver_task task = check->task;
    if (check->curve->has_start) {
        rh_correlation_request *at_each_bead = RH_NEW(&solvers->pool, rh_correlation_request, 1);
        if (!at_each_bead) return RH_OUT_OF_MEMORY(error);
        *at_each_bead =
            (rh_correlation_request){.of = {task.correlation->of[0], task.correlation->of[1]}, .kind = RH_IMAGINARY};
        task.correlation = at_each_bead;
    }
    return rh_solve_curve_of_ring(solvers, &task, beads, rh_check_link(check), &check->ring_curve, error);
}

void rh_curve_enter_sampled(rh_check *check)
{
    rh_curve_budget *curve = check->curve;
    const rh_pimd_result *run = check->runs.main;
    const rh_sampled_correlation *found = &run->correlation;
    if (!curve || !found->function.request) return;
    curve->points.count = found->count;
    curve->noise = (rh_curve_noise){.deviations = found->deviations, .units = found->units, .points = found->count};
    curve->has_intervals = true;
    curve->is_approximate = found->function.approximation != NULL;
    check->approximation = found->function.approximation;
    for (size_t i = 0; i < found->count; i++) {
        rh_budget_set_value(&curve->points.items[i], run, &found->points[i]);
        curve->points.items[i].degrees_of_freedom = (double)found->units - 1;
    }
    curve->has_start = curve->is_approximate && found->is_exact_at_start && curve->times.items[curve->order[0]] == 0;
    curve->start = curve->points.items[curve->order[0]];
    /* The number of beads is part of an approximation. */
    for (size_t i = 0; i < found->count && curve->is_approximate && !run->extrapolated; i++) {
        curve->points.items[i].beads = 0;
        curve->points.items[i].bead_bias = (rh_bias){0};
    }
}

static rh_exact_term term_at(const rh_function_table *table, size_t point)
{
    const size_t index = point % table->count;
    return (rh_exact_term){.value = (point < table->count ? table->value : table->imag)[index],
                           .error = table->error[index],
                           .interpolation = NAN};
}

/* A ring's Kubo function starts at the mean of its function of imaginary time. The last time repeats the first bead. */
static rh_exact_term mean_over_beads(const rh_function_table *ring)
{
    const size_t beads = ring->count - 1;
    rh_exact_term mean = {0};
    for (size_t k = 0; k < beads; k++) {
        mean.value += ring->value[k] / (double)beads;
        mean.error += ring->error[k] / (double)beads;
    }
    return mean;
}

/* `ring` has a value of NAN if there is none. */
static void enter_point(rh_error_budget *point, rh_exact_term exact, rh_exact_term ring)
{
    const double bearable = rh_bearable_error_for(point->tolerance);
    point->exact = exact;
    point->exact.converged = exact.error <= bearable;
    if (!point->exact.converged && !point->why_unreliable)
        point->why_unreliable = "the exact function's error is too large for the tolerance; ringhop-reference "
                                "--correlate tells why";
    if (!point->beads) return;
    point->bead_bias =
        ring.error <= bearable
            ? (rh_bias){.source = RH_BIAS_EXACT, .size = ring.value - exact.value, .systematic_error = ring.error}
            : rh_bias_unknown();
}

void rh_curve_enter_exact(rh_check *check)
{
    rh_curve_budget *curve = check->curve;
    if (!curve) return;
    const rh_exact_term none = {.value = NAN, .error = NAN, .interpolation = NAN};
    curve->start.exact = none;
    for (size_t i = 0; i < curve->points.count; i++)
        curve->points.items[i].exact = none;
    if (!check->quantum_curve.result) return;

    const rh_function_table *exact = &check->quantum_curve.result->correlation.curve;
    const rh_function_table *ring = check->ring_curve.result ? &check->ring_curve.result->correlation.curve : NULL;
    const curve_scales own = scales_of(check, false), counted = scales_of(check, true);
    const double leeway = leeway_of(check), tolerance = tolerance_of(check);
    for (size_t i = 0; i < curve->points.count + curve->has_start; i++) {
        const bool is_start = i == curve->points.count;
        rh_error_budget *point = is_start ? &curve->start : &curve->points.items[i];
        point->spread = own.spread;
        point->least_spread = counted.spread;
        point->tolerance = tolerance;
        point->leeway = !is_start && (curve->is_approximate || !curve->has_intervals) ? leeway : 0;
        point->series_size = fabs(exact->value[curve->order[0]]);
        if (is_start)
            enter_point(point, term_at(exact, curve->order[0]), ring ? mean_over_beads(ring) : none);
        else
            enter_point(point, term_at(exact, i), ring && !curve->has_start ? term_at(ring, i) : none);
    }
}

size_t rh_decisive_count(const rh_check *check)
{
    const rh_curve_budget *curve = check->curve;
    return check->budgets.count + (!curve ? 0 : curve->is_approximate ? curve->has_start : curve->points.count);
}

rh_error_budget *rh_decisive_budget(const rh_check *check, size_t index)
{
    if (index < check->budgets.count) return &check->budgets.items[index];
    return check->curve->has_start ? &check->curve->start : &check->curve->points.items[index - check->budgets.count];
}

const rh_sampled_value *rh_decisive_value(const rh_check *check, const rh_pimd_result *run, size_t index)
{
    if (index < check->budgets.count) return &run->values[index];
    return &run->correlation.points[check->curve->has_start ? check->curve->order[0] : index - check->budgets.count];
}

bool rh_is_on_curve(const rh_check *check, const rh_error_budget *budget)
{
    for (size_t i = 0; i < check->budgets.count && check->curve; i++)
        if (budget == &check->budgets.items[i]) return false;
    return check->curve != NULL;
}
