/* One Langevin step of the current rings, at fixed levels. */
#ifndef RH_PIMD_KERNEL_LANGEVIN_H
#define RH_PIMD_KERNEL_LANGEVIN_H

#include "pimd/kernel/workspace.h"

void langevin_step(workspace *w) PER_KERNEL(langevin_step);

#endif
