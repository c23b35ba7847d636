/* Runs a tape at every bead. */
#ifndef RH_PIMD_KERNEL_RUN_TAPE_H
#define RH_PIMD_KERNEL_RUN_TAPE_H

#include "pimd/kernel/workspace.h"

/* Only a gradient reads w->adjoints and writes `slopes`. */
void run_tape(const workspace *w, const rh_tape *tape, vec *input, vec *value, vec *slopes) PER_KERNEL(run_tape);

#endif
