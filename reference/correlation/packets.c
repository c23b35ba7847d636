/* A random sum of the states, with amplitudes sqrt(p_n), has the thermal density on average. A or B makes a wave packet
 * of it, which is followed for half of the last time. Whatever reaches a limit of the grid after that cannot be back
 * in time to matter, so flux may leave over a plateau.
 *
 * Only the real packet cos((H - E) t) psi is needed: Gray and Balint-Kurti, J. Chem. Phys. 108, 950 (1998). Chebyshev's
 * recurrence gives one, in which a step stands for the time 1 / sqrt((E - bottom) (top - E)) at the energy E.
 *
 * In imaginary time a packet lies, by Hoelder's inequality, no further out than at its start or in the thermal state.
 */
#include "reference/correlation/packets.h"

#include "reference/correlation/propagation.h"
#include "reference/eigen/chebyshev.h"
#include "reference/tails/spikes.h"

#include <math.h>

/* A packet that swings is at its turning point for some hundredths of the time, which these must not miss. */
enum { KNOWN_SNAPSHOTS = 16 /* each with a time for every lane */, SERIES_SNAPSHOTS = 128 };
static const double start_share = 0.1; /* of the weight, for the packet as it is made */

typedef struct {
    const rh_ref_grid_states *states;
    const rh_ref_occupancy *occupancy;
    rh_ref_matrix packets, coefficients, moved; /* each with a column for every lane; the last two over the states */
} follower;

static rh_ref_matrix lanes_of(size_t rows, size_t parts, rh_pool *pool)
{
    return (rh_ref_matrix){.rows = rows,
                           .columns = RH_REF_LANES,
                           .parts = parts,
                           .data = rh_pool_alloc(pool, rows * parts, RH_REF_LANES * sizeof(double))};
}

/* Leaves them in the first block, and in `packets`. The squares of the lanes sum to about 1. */
static void make_packets(const follower *work, size_t side)
{
    const rh_ref_grid_states *states = work->states;
    const rh_ref_operator *op = states->op;
    const size_t parts = work->coefficients.parts, height = work->coefficients.rows * parts;
    double *block = states->work->blocks[0];
    rh_ref_fill_random(side, height * RH_REF_LANES, work->coefficients.data);
    for (size_t i = 0; i < height * RH_REF_LANES; i++)
        work->coefficients.data[i] *=
            sqrt(fabs(states->probabilities[i % height / parts]) / (double)parts / RH_REF_LANES);
    rh_ref_dense_combine(states->spectrum->vectors, work->coefficients, 1, 0, work->packets.data);
    rh_ref_block_load(op->rows, work->packets.data, RH_REF_LANES, block);
    if (rh_ref_is_ring(op->problem)) {
        rh_ref_operator_root(op, states->work, block, block);
        rh_ref_pointwise_apply(&op->local.links[0], 1 / sqrt(-states->spectrum->values[0]), block, block);
    }
    rh_ref_pointwise_apply(&states->operators[side], 1 / states->of[side].size, block, block);
    rh_ref_block_store(op->rows, block, RH_REF_LANES, work->packets.data);
}

static void add_snapshot(const follower *work, const double *block, double weight)
{
    const rh_ref_operator *op = work->states->op;
    double *scaled = work->states->work->blocks[3];
    const double amplitude = sqrt(weight);
    for (size_t i = 0; i < op->rows * RH_REF_LANES; i++)
        scaled[i] = amplitude * block[i];
    rh_ref_occupancy_add(op, work->states->work, scaled, work->occupancy);
}

static void follow_in_known_states(const follower *work)
{
    const rh_ref_grid_states *states = work->states;
    const rh_ref_spectrum *spectrum = states->spectrum;
    const size_t parts = work->moved.parts, height = work->moved.rows * parts;
    rh_ref_dense_overlap(spectrum->vectors, work->packets, work->coefficients.data);
    for (size_t snapshot = 0; snapshot < KNOWN_SNAPSHOTS; snapshot++) {
        for (size_t i = 0; i < height * RH_REF_LANES; i++) {
            const double time =
                states->task->horizon / 2 * rh_ref_golden_fraction(snapshot * RH_REF_LANES + i / height);
            work->moved.data[i] = work->coefficients.data[i] * cos(spectrum->values[i % height / parts] * time);
        }
        rh_ref_dense_combine(spectrum->vectors, work->moved, 1, 0, work->packets.data);
        rh_ref_block_load(states->op->rows, work->packets.data, RH_REF_LANES, states->work->blocks[0]);
        add_snapshot(work, states->work->blocks[0], 2.0 / KNOWN_SNAPSHOTS);
    }
}

/* No part of a packet that the grid holds lies much above its mean energy by more than the grid's kinetic energy. */
static double steps_for(const rh_ref_grid_states *states, const rh_ref_chebyshev *series)
{
    const rh_ref_operator *op = states->op;
    double squares[RH_REF_LANES], energies[RH_REF_LANES], square = 0, energy = 0;
    rh_ref_operator_apply(op, states->work, series->current, series->product);
    rh_ref_block_dot(op->rows, series->current, series->current, squares);
    rh_ref_block_dot(op->rows, series->current, series->product, energies);
    for (size_t lane = 0; lane < RH_REF_LANES; lane++) {
        square += squares[lane];
        energy += energies[lane];
    }
    const double height = fmin(energy / square + rh_ref_mesh_top_kinetic(&op->grid->mesh), series->radius);
    return ceil(states->task->horizon / 2 * sqrt(height * (2 * series->radius - height)));
}

static void follow_by_series(const follower *work)
{
    const rh_ref_grid_states *states = work->states;
    rh_ref_chebyshev series = rh_ref_chebyshev_start(states->op, states->work, rh_ref_spectrum_bottom(states));
    const double steps = steps_for(states, &series), snapshots = fmin(steps, SERIES_SNAPSHOTS);
    for (size_t snapshot = 1; (double)snapshot <= snapshots; snapshot++) {
        const double order = steps / snapshots * ((double)snapshot - rh_ref_golden_fraction(snapshot));
        while ((double)series.order < order && !rh_context_stopped(states->op->problem->context))
            rh_ref_chebyshev_step(states->op, states->work, &series);
        add_snapshot(work, series.current, 2 / snapshots);
    }
}

rh_status rh_ref_follow_packets(const rh_ref_grid_states *states, bool are_known, const rh_ref_occupancy *occupancy,
                                rh_error *error)
{
    const rh_ref_matrix vectors = states->spectrum->vectors;
    const bool do_move = states->task->horizon > 0;
    rh_pool pool = {0};
    const follower work = {.states = states,
                           .occupancy = occupancy,
                           .packets = lanes_of(vectors.rows, vectors.parts, &pool),
                           .coefficients = lanes_of(vectors.columns, vectors.parts, &pool),
                           .moved = lanes_of(vectors.columns, vectors.parts, &pool)};
    const bool fits = !pool.failed;
    for (size_t side = 0; fits && side < rh_ref_operator_count(states->task); side++) {
        if (!isnormal(states->of[side].size)) continue;
        make_packets(&work, side);
        add_snapshot(&work, states->work->blocks[0], do_move ? start_share : 1);
        if (do_move) (are_known ? follow_in_known_states : follow_by_series)(&work);
    }
    rh_pool_free(&pool);
    return fits ? rh_ref_problem_poll(states->task->problem, error) : (rh_status)RH_OUT_OF_MEMORY(error);
}

double rh_ref_remote_weight(const rh_ref_grid_states *states)
{
    const rh_ref_operator *op = states->op;
    double *block = states->work->blocks[0], weight = 0;
    bool has_remote = false;
    for (size_t function = 0; function < op->size; function++)
        has_remote |= op->local.amplitude_scales[function] != 1;
    for (size_t side = 0; has_remote && side < rh_ref_operator_count(states->task); side++)
        for (size_t first = 0; first < states->populated && isnormal(states->of[side].size); first += RH_REF_LANES) {
            rh_ref_block_load(op->rows, rh_ref_state_vector(states, first), states->populated - first, block);
            rh_ref_pointwise_apply(&states->operators[side], 1 / states->of[side].size, block, block);
            for (size_t i = 0; i < op->rows * RH_REF_LANES; i++)
                if (block[i] != 0 && op->local.amplitude_scales[i / RH_REF_LANES / op->problem->parts] != 1)
                    weight += states->probabilities[first + i % RH_REF_LANES] * block[i] * block[i];
        }
    return weight;
}
