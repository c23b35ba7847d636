/* The elements are those for states without heat, so every state up to the energy is right, whether populated or not.
 * Sums over the points of quadrature give the matrix elements, and by the sum rule the weight that goes higher. */
#include "reference/correlation/element_curve.h"

#include "reference/convergence/refined.h"
#include "reference/correlation/fluctuation.h"
#include "reference/correlation/pairs.h"
#include "reference/line/edges.h"
#include "reference/line/hamiltonian.h"
#include "reference/problem/messages.h"

#include <math.h>

static const double negligible_weight = 1e-15; /* in states and transitions that are not kept: below rounding */

/* The large things, which do not outlast the solve. */
typedef struct {
    const rh_ref_curve_task *task;
    rh_ref_problem problem; /* its quantities are A and B, which the profile must resolve */
    rh_ref_profile profile;
    rh_ref_elements elements;
    rh_ref_line_states states;
    rh_ref_fluctuation of[2];
    rh_ref_pairs pairs;
    rh_pool pool;
} stages;

/* Of the states with those weights. Its rho is NULL if memory runs out. */
static rh_ref_ensemble mix_states(stages *work, const double *weights)
{
    const rh_ref_matrix states = work->states.at_points;
    const size_t levels = work->problem.levels, count = work->elements.point_count;
    double *positions = RH_NEW(&work->pool, double, count);
    double complex *rho = rh_pool_alloc(&work->pool, states.rows, levels * sizeof *rho);
    if (work->pool.failed) return (rh_ref_ensemble){0};
    for (size_t point = 0; point < count; point++)
        positions[point] = work->elements.points[point].position;
    for (size_t state = 0; state < states.columns; state++)
        for (size_t row = 0; row < states.rows; row++)
            for (size_t level = 0, first = row - row % levels; level < levels; level++)
                rho[row * levels + level] += weights[state] * rh_ref_matrix_element(states, row, state) *
                                             conj(rh_ref_matrix_element(states, first + level, state));
    return (rh_ref_ensemble){.problem = &work->problem, .point_count = count, .positions = positions, .rho = rho};
}

static bool find_probabilities(stages *work)
{
    const size_t count = work->states.at_points.columns;
    const double *energies = work->states.energies;
    double *probabilities = RH_NEW(&work->pool, double, count), sum = 0;
    if (!probabilities) return false;
    for (size_t i = count; i-- > 0;) {
        probabilities[i] = exp(work->problem.beta * (energies[0] - energies[i]));
        sum += probabilities[i];
    }
    for (size_t i = 0; i < count; i++)
        probabilities[i] /= sum;
    work->pairs = (rh_ref_pairs){.energies = energies, .probabilities = probabilities};
    return true;
}

static bool find_elements(stages *work, size_t side)
{
    const rh_ref_matrix states = work->states.at_points;
    const size_t levels = work->problem.levels, parts = states.parts;
    const size_t count = rh_ref_populated_count(work->pairs.probabilities, states.columns, negligible_weight);
    const rh_ref_matrix images = {.rows = states.rows,
                                  .columns = count,
                                  .parts = parts,
                                  .data = rh_pool_alloc(&work->pool, count, states.rows * parts * sizeof(double))};
    double *squares = RH_NEW(&work->pool, double, count);
    double *elements = rh_pool_alloc(&work->pool, count, states.columns * parts * sizeof(double));
    if (work->pool.failed) return false;
    for (size_t state = 0; state < count; state++)
        for (size_t row = 0; row < states.rows; row++) {
            double complex sum = 0;
            for (size_t level = 0, first = row - row % levels; level < levels; level++)
                sum +=
                    work->of[side].matrices[row * levels + level] * rh_ref_matrix_element(states, first + level, state);
            double *image = images.data + (state * states.rows + row) * parts;
            image[0] = creal(sum);
            if (parts == 2) image[1] = cimag(sum);
            squares[state] += creal(sum * conj(sum));
        }
    rh_ref_dense_overlap(states, images, elements);
    work->pairs.squares[side] = squares;
    work->pairs.elements[side] =
        (rh_ref_matrix){.rows = states.columns, .columns = count, .parts = parts, .data = elements};
    return true;
}

/* No more states lie within the next kT than within all those before. */
static bool add_transitions(const stages *work, rh_ref_element_curve *found)
{
    const rh_ref_pairs *pairs = &work->pairs;
    rh_ref_curve *curve = &found->curve;
    const size_t populated = pairs->elements[0].columns;
    const double negligible = negligible_weight * curve->scale / (double)populated;
    const double unknown = pairs->probabilities[0] * exp(work->problem.beta * fmin(pairs->energies[0], 0));
    found->missed = RH_REF_LEFT_OUT_SAFETY * curve->scale * unknown * (double)pairs->elements[0].rows;
    for (size_t state = 0; state < populated; state++) {
        if (!rh_ref_pairs_add(pairs, state, negligible, &curve->transitions)) return false;
        found->missed += rh_ref_pairs_missed(pairs, state) *
                         rh_ref_transitions_bound(&curve->transitions, -pairs->energies[state], work->task->margin);
    }
    return rh_ref_transitions_add(&curve->transitions, 0, work->of[0].mean * work->of[1].mean);
}

/* A state counts by its probability, and by the share of A's or B's transitions that end in it. */
static rh_status measure_walls(stages *work, rh_ref_walls *walls, rh_error *error)
{
    const rh_ref_pairs *pairs = &work->pairs;
    const size_t count = work->states.at_points.columns;
    double *weights = RH_NEW(&work->pool, double, count);
    if (!weights) return RH_OUT_OF_MEMORY(error);
    for (size_t m = 0; m < count; m++) {
        weights[m] = pairs->probabilities[m];
        for (size_t side = 0; side < 2 && work->task->horizon > 0; side++)
            for (size_t n = 0; n < pairs->elements[side].columns && isnormal(work->of[side].size); n++)
                weights[m] += pairs->probabilities[n] / 2 *
                              pow(cabs(rh_ref_matrix_element(pairs->elements[side], m, n)) / work->of[side].size, 2);
    }
    const rh_ref_ensemble visited = mix_states(work, weights);
    if (!visited.rho) return RH_OUT_OF_MEMORY(error);
    rh_ref_undefined undefined = {0};
    rh_ref_line_box_weight(&work->elements, &visited, &walls->at_box);
    rh_ref_line_undefined(&work->elements, &visited, &undefined);
    walls->undefined = undefined.weight;
    walls->energy = work->states.range;
    if (undefined.weight <= RH_REF_MOST_UNDEFINED_WEIGHT) return RH_OK;
    return rh_ref_refuse_not_finite(&work->problem, undefined.point, error);
}

static void add_losses(const stages *work, rh_ref_element_curve *found)
{
    rh_ref_curve *curve = &found->curve;
    const double *energies = work->states.energies;
    const double gap = (work->states.at_points.columns > 1 ? energies[1] : 0) - energies[0];
    const double heat = rh_ref_thermal_leverage(work->problem.beta, fmax(gap, 0));
    const double lost = work->profile.lost_weight + work->elements.rough_weight + exp(-work->profile.efolds);
    curve->unseen.rate = lost * work->states.range * curve->scale;
    curve->unseen.at_start = found->missed + heat * curve->unseen.rate + RH_REF_LEFT_OUT_SAFETY * lost * curve->scale;
    for (size_t side = 0; side < 2; side++)
        curve->unseen.at_start +=
            work->profile.unseen[side] * (fabs(work->of[1 - side].mean) + work->of[1 - side].greatest);
    curve->lasting.rate = 2 * work->states.rounding * curve->scale;
    curve->lasting.at_start += heat * curve->lasting.rate;
}

static rh_status find_states(stages *work, const rh_ref_element_spec *spec, rh_error *error)
{
    const rh_ref_profile_spec cold = {.climate = {.problem = &work->problem, .energy = spec->energy, .beta = HUGE_VAL},
                                      .efolds = spec->efolds};
    RH_TRY(rh_ref_profile_make(&work->task->survey, cold, &work->profile, &work->pool, error));
    RH_TRY(rh_ref_elements_make(&work->profile, spec->degree, spec->limit, &work->elements, &work->pool, error));
    const rh_ref_cost cost = rh_ref_line_states_cost(&work->elements);
    if (rh_ref_cost_exceeds(cost, spec->limit)) return rh_ref_refuse_cost(&work->problem, cost, error);
    return rh_ref_line_states_find(&work->profile, &work->elements, &work->states, &work->pool, error);
}

static rh_status solve(stages *work, const rh_ref_element_spec *spec, rh_ref_element_curve *found, rh_error *error)
{
    RH_TRY(find_states(work, spec, error));
    found->is_capped = work->profile.climate.energy < spec->energy;
    if (!find_probabilities(work)) return RH_OUT_OF_MEMORY(error);
    const rh_ref_ensemble thermal = mix_states(work, work->pairs.probabilities);
    if (!thermal.rho) return RH_OUT_OF_MEMORY(error);
    RH_TRY(rh_ref_fluctuations_make(work->task, &thermal, work->of, &work->pool, error));
    rh_ref_fluctuations_weigh(work->of, work->states.at_points.rows, &found->curve);
    if (!find_elements(work, 0) || !find_elements(work, 1) || !add_transitions(work, found))
        return RH_OUT_OF_MEMORY(error);
    add_losses(work, found);
    RH_TRY(measure_walls(work, &found->walls, error));
    return rh_ref_curve_finish(work->task, &found->curve, error);
}

rh_status rh_ref_curve_on_elements(const rh_ref_curve_task *task, const rh_ref_element_spec *spec,
                                   rh_ref_element_curve *found, rh_pool *pool, rh_error *error)
{
    stages work = {.task = task, .problem = *task->problem};
    work.problem.quantities = (rh_quantity_list){.items = task->request->of, .count = 2};
    *found = (rh_ref_element_curve){.curve = rh_ref_curve_new(task, pool)};
    const rh_status status = pool->failed ? (rh_status)RH_OUT_OF_MEMORY(error) : solve(&work, spec, found, error);
    rh_pool_free(&work.pool);
    return status;
}
