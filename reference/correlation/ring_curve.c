/* With X = L K, and the bras and kets of reference/thermal/state_block.h,
 *
 *     G(k) = Tr[X^(N-k) A X^k B] = sum_n lambda_n^(N-k-1) <bra_n| A X^k B |ket_n>.
 *
 * X^k is applied as it stands, so only the longer way round the ring needs eigenstates. Past half way, A and B change
 * places. With X = K L the trace is the conjugate of G(N - k). */
#include "reference/correlation/ring_curve.h"

#include "reference/thermal/state_block.h"

#include <math.h>
#include <stdlib.h>

rh_ref_cost rh_ref_ring_curve_cost(const rh_ref_grid_states *states)
{
    const double products = (double)(rh_ref_operator_count(states->task) * states->op->problem->settings.beads) / 2;
    return (rh_ref_cost){.flops = products * (double)states->populated * states->op->flops};
}

/* Adds to traces[k], for k up to N / 2, the terms of the states from `first` on. Eigenvalues count from the largest. */
static void add_block(const rh_ref_grid_states *states, size_t first, size_t side, double complex *traces)
{
    const rh_ref_operator *op = states->op;
    const rh_ref_workspace *work = states->work;
    const size_t beads = op->problem->settings.beads;
    const double *values = states->spectrum->values, largest = -values[0];
    const rh_ref_state_block block = rh_ref_state_block_load(op, states->spectrum, work, first);
    rh_ref_pointwise_apply(&states->operators[side], 1, block.bra, block.bra);
    rh_ref_pointwise_apply(&states->operators[1 - side], 1 / largest, block.ket, block.ket);
    for (size_t k = 0; k <= beads / 2 && !rh_context_stopped(op->problem->context); k++) {
        if (k > 0) {
            rh_ref_operator_root(op, work, block.ket, block.ket);
            rh_ref_operator_root(op, work, block.ket, block.ket);
            rh_ref_pointwise_apply(&op->local.links[0], 1 / largest, block.ket, block.ket);
        }
        double complex products[RH_REF_LANES];
        rh_ref_lane_products(op, block.bra, block.ket, products);
        for (size_t state = first; state < first + RH_REF_LANES && state < rh_ref_state_count(states->spectrum);
             state++)
            traces[k] += pow(values[state] / values[0], (double)(beads - k - 1)) * products[state - first];
    }
}

rh_status rh_ref_ring_curve(const rh_ref_grid_states *states, double complex *values, rh_error *error)
{
    const rh_ref_curve_task *task = states->task;
    const size_t beads = task->problem->settings.beads, half = beads / 2, sides = rh_ref_operator_count(task);
    double complex *forwards = calloc(sides * (half + 1), sizeof *forwards);
    if (!forwards) return RH_OUT_OF_MEMORY(error);
    const double complex *backwards = forwards + (sides - 1) * (half + 1);
    for (size_t side = 0; side < sides; side++)
        for (size_t first = 0; first < states->populated; first += RH_REF_LANES)
            add_block(states, first, side, forwards + side * (half + 1));
    for (size_t i = 0; i < task->times.count; i++) {
        const size_t bead = (size_t)round(task->times.items[i] / task->problem->link.bead_beta);
        const size_t k = bead <= half ? bead : beads - bead;
        const double complex trace = states->probabilities[0] * (forwards[k] + conj(backwards[k])) / 2;
        values[i] = states->of[0].mean * states->of[1].mean + (bead <= half ? trace : conj(trace));
    }
    free(forwards);
    return rh_ref_problem_poll(task->problem, error);
}
