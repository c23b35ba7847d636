/* The control variates of the current rings, in w->controls. */
#ifndef RH_PIMD_KERNEL_CONTROLS_H
#define RH_PIMD_KERNEL_CONTROLS_H

#include "pimd/kernel/workspace.h"

void find_controls(const workspace *w) PER_KERNEL(find_controls);

#endif
