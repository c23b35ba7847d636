/* The thermal state on the elements of one coordinate, from powers of a banded matrix and without any eigenstate. The
 * time is then in proportion to the length, and far tails keep their relative accuracy. */
#ifndef RH_REFERENCE_LINE_LINE_STATE_H
#define RH_REFERENCE_LINE_LINE_STATE_H

#include "reference/line/basis.h"
#include "reference/thermal/energies.h"

typedef struct {
    const rh_ref_profile *profile;
    const rh_ref_basis *basis;
    double negligible; /* as in rh_ref_band_sum */
    rh_ref_cost limit;
} rh_ref_line_task;

typedef struct {
    /* The density matrix at x is <x| kernel |x>; for a ring, the link there times that. The caller frees it always. */
    rh_ref_banded kernel;
    double energy_origin, log_z; /* as in rh_ref_ensemble */
    rh_ref_energies energies;
    double energy_rounding, weight_rounding;
} rh_ref_line_state;

/* Of one product of matrices that reach so far, and of holding one of them. */
static inline rh_ref_cost rh_ref_line_product_cost(const rh_ref_basis *basis, double distance, size_t least_reach)
{
    const double size = (double)basis->shape.size;
    rh_ref_cost cost = {0};
    for (size_t element = 0; element < basis->shape.count; element++) {
        size_t blocks = 2 * (rh_ref_elements_reach(basis->elements, element, distance) + least_reach) + 1;
        if (blocks > basis->shape.count) blocks = basis->shape.count;
        cost.bytes += sizeof(double) * (double)blocks * size * size;
        cost.flops += 2 * (double)(blocks * blocks) * size * size * size;
    }
    return cost;
}

#endif
