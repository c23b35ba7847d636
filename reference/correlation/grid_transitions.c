#include "reference/correlation/grid_transitions.h"

#include <gsl/gsl_sort_double.h>
#include <math.h>

static const double negligible_share = 0.1; /* of what may be missed: for small transitions, and the ends of series */

static bool find_elements(const rh_ref_grid_states *states, size_t side, rh_ref_pairs *pairs, rh_pool *pool)
{
    const rh_ref_operator *op = states->op;
    const rh_ref_matrix vectors = states->spectrum->vectors;
    const size_t count = states->populated;
    rh_pool scratch = {0};
    rh_ref_matrix images = {.rows = vectors.rows, .columns = count, .parts = vectors.parts};
    images.data = rh_pool_alloc(&scratch, count, op->rows * sizeof(double));
    double *squares = RH_NEW(pool, double, count + RH_REF_LANES), *block = states->work->blocks[0];
    double *elements = rh_pool_alloc(pool, count, vectors.columns * vectors.parts * sizeof(double));
    const bool fits = images.data && squares && elements;
    for (size_t first = 0; fits && first < count; first += RH_REF_LANES) {
        rh_ref_block_load(op->rows, rh_ref_state_vector(states, first), count - first, block);
        rh_ref_pointwise_apply(&states->operators[side], 1, block, block);
        rh_ref_block_dot(op->rows, block, block, squares + first);
        rh_ref_block_store(op->rows, block, count - first, images.data + first * op->rows);
    }
    if (fits) rh_ref_dense_overlap(vectors, images, elements);
    rh_pool_free(&scratch);
    pairs->squares[side] = squares;
    pairs->elements[side] =
        (rh_ref_matrix){.rows = vectors.columns, .columns = count, .parts = vectors.parts, .data = elements};
    return fits;
}

/* A state with the residual r leaks into the unknown ones: at the rate r, but no further than r over its distance from
 * them. Its energy is then too high by r^2 over that distance. NULL if memory runs out. */
static const double *find_doubts(const rh_ref_grid_states *states, rh_pool *pool)
{
    const rh_ref_operator *op = states->op;
    const rh_ref_spectrum *spectrum = states->spectrum;
    const size_t count = rh_ref_state_count(spectrum);
    const double time = states->task->horizon + states->task->problem->beta;
    double *doubts = RH_NEW(pool, double, count), *const *blocks = states->work->blocks;
    for (size_t first = 0; doubts && first < count; first += RH_REF_LANES) {
        double minus_values[RH_REF_LANES] = {0}, squares[RH_REF_LANES];
        for (size_t lane = 0; lane < RH_REF_LANES && first + lane < count; lane++)
            minus_values[lane] = -spectrum->values[first + lane];
        rh_ref_block_load(op->rows, rh_ref_state_vector(states, first), count - first, blocks[0]);
        rh_ref_operator_apply(op, states->work, blocks[0], blocks[1]);
        rh_ref_block_add(op->rows, minus_values, blocks[0], blocks[1]);
        rh_ref_block_dot(op->rows, blocks[1], blocks[1], squares);
        for (size_t lane = 0; lane < RH_REF_LANES && first + lane < count; lane++) {
            const double gap = spectrum->filter_edge + minus_values[lane];
            const double reach = gap > 0 ? fmin(time * time, (2 + gap * time) / (gap * gap)) : time * time;
            doubts[first + lane] = fmin(squares[lane] * reach, 1);
        }
    }
    return doubts;
}

/* The states that miss most are propagated. */
static bool choose_propagated(const rh_ref_grid_states *states, double allowed, rh_ref_transition_plan *plan,
                              rh_pool *pool)
{
    const size_t count = states->populated;
    double *missed = RH_NEW(pool, double, count), *sorted = RH_NEW(pool, double, count);
    rh_ref_initial_state *chosen = RH_NEW(pool, rh_ref_initial_state, count);
    size_t kept = 0;
    plan->pairs.doubts = find_doubts(states, pool);
    if (pool->failed) return false;
    for (size_t state = 0; state < count; state++)
        sorted[state] = missed[state] = rh_ref_pairs_missed(&plan->pairs, state);
    gsl_sort(sorted, 1, count);
    while (kept < count && plan->missed + sorted[kept] <= allowed)
        plan->missed += sorted[kept++];
    plan->propagated.items = chosen;
    for (size_t state = 0; state < count && kept < count; state++) {
        const double weight =
            states->probabilities[state] * sqrt(plan->pairs.squares[0][state] * plan->pairs.squares[1][state]);
        if (missed[state] >= sorted[kept])
            chosen[plan->propagated.count++] =
                (rh_ref_initial_state){.state = state, .precision = plan->negligible / (double)count / weight};
    }
    plan->cost = rh_ref_propagation_cost(states, plan->propagated);
    return true;
}

bool rh_ref_plan_transitions(const rh_ref_grid_states *states, double allowed, rh_ref_transition_plan *plan,
                             rh_pool *pool)
{
    *plan = (rh_ref_transition_plan){
        .pairs = {.energies = states->spectrum->values, .probabilities = states->probabilities},
        .negligible = negligible_share * allowed,
        .missed = negligible_share * allowed};
    rh_ref_pairs *pairs = &plan->pairs;
    if (!find_elements(states, 0, pairs, pool)) return false;
    pairs->elements[1] = pairs->elements[0];
    pairs->squares[1] = pairs->squares[0];
    if (rh_ref_operator_count(states->task) == 2 && !find_elements(states, 1, pairs, pool)) return false;
    return rh_ref_state_count(states->spectrum) == states->op->size || choose_propagated(states, allowed, plan, pool);
}

rh_status rh_ref_add_transitions(const rh_ref_grid_states *states, const rh_ref_transition_plan *plan,
                                 rh_ref_transitions *list, rh_error *error)
{
    const double negligible = plan->negligible / (double)states->populated;
    for (size_t state = 0, next = 0; state < states->populated; state++) {
        RH_TRY(rh_ref_problem_poll(states->task->problem, error));
        if (next < plan->propagated.count && plan->propagated.items[next].state == state)
            next++;
        else if (!rh_ref_pairs_add(&plan->pairs, state, negligible, list))
            return RH_OUT_OF_MEMORY(error);
    }
    return rh_ref_propagate(states, plan->propagated, list, error);
}
