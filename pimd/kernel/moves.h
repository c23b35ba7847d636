/* Whole rings: where they start, and the Metropolis moves that take them where steps seldom or never would. */
#ifndef RH_PIMD_KERNEL_MOVES_H
#define RH_PIMD_KERNEL_MOVES_H

#include "pimd/kernel/workspace.h"

/* Sets the state of the current rings, and nothing that follows from it. */
void start_rings(workspace *w, rh_start start) PER_KERNEL(start_rings);
/* Tries each kind of move whose turn it is. */
void move_rings(workspace *w) PER_KERNEL(move_rings);

#endif
