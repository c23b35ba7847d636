/* Functions of a bead, from a table or a tape, and the chain rule back from them to the coordinates. */
#ifndef RH_PIMD_KERNEL_BEAD_VALUES_H
#define RH_PIMD_KERNEL_BEAD_VALUES_H

#include "pimd/kernel/workspace.h"

/* The inputs for beads at q. If V comes from a source, its gradient goes to `source_gradient`, which may be NULL. */
void prepare_inputs(const workspace *w, const vec *q, vec *input, double *source_gradient) PER_KERNEL(prepare_inputs);
void evaluate_at_beads(const workspace *w, const rh_bead_function *function, vec *input, vec *value)
    PER_KERNEL(evaluate_at_beads);
/* From w->adjoints of a function to its slopes by each bead, in rings->force. */
void pull_back(const workspace *w, const rh_bead_function *function, const ring_group *rings) PER_KERNEL(pull_back);

/* Notes where bead k lies in a table: in a piece, which may be past either end, and so far along that piece. Of the
 * piece's functions, it starts at number `function`. */
INLINE void note_place(vec *fractions, vec_index *offsets, size_t k, const rh_cubics *table, vec piece, vec fraction,
                       vec function)
{
    const vec inside = vec_min(vec_max(piece, splat(0)), splat((double)(table->pieces - 1)));
    fractions[k] = fraction;
    offsets[k] = __builtin_convertvector(inside * (double)table->functions + function, vec_index) * RH_CUBIC;
}

#endif
