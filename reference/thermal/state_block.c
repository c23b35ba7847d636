#include "reference/thermal/state_block.h"

#include <math.h>

rh_ref_state_block rh_ref_state_block_load(const rh_ref_operator *op, const rh_ref_spectrum *spectrum,
                                           const rh_ref_workspace *work, size_t first)
{
    double *const state = work->blocks[0], *const bra = work->blocks[1], *const ket = work->blocks[2];
    rh_ref_block_load(op->rows, spectrum->vectors.data + first * op->rows, rh_ref_state_count(spectrum) - first, state);
    if (!rh_ref_is_ring(op->problem)) return (rh_ref_state_block){.state = state, .ket = state, .bra = state};
    rh_ref_operator_root(op, work, state, bra);
    rh_ref_pointwise_apply(&op->local.links[0], 1, bra, ket);
    return (rh_ref_state_block){.state = state, .ket = ket, .bra = bra};
}

bool rh_ref_state_block_weights(const rh_ref_operator *op, const rh_ref_spectrum *spectrum, const double *probabilities,
                                size_t first, double weights[RH_REF_LANES])
{
    const size_t beads = op->problem->settings.beads;
    const double *values = spectrum->values;
    double most = 0;
    for (size_t i = first; i < first + RH_REF_LANES && i < rh_ref_state_count(spectrum); i++) {
        most = fmax(most, fabs(probabilities[i]));
        /* A ring's eigenvalue may be 0, so it is not divided by. */
        weights[i - first] =
            beads ? probabilities[0] * pow(values[i] / values[0], (double)(beads - 1)) / -values[0] : probabilities[i];
    }
    return most >= RH_REF_NO_WEIGHT;
}
