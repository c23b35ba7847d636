/* The entry to this build of the kernel. sampling/dispatch.c knows it as rh_kernel_NAME. */
#ifndef RH_PIMD_KERNEL_ADVANCE_H
#define RH_PIMD_KERNEL_ADVANCE_H

#include "pimd/kernel/kernel.h"
#include "pimd/kernel/lanes.h"

extern const rh_kernel this_kernel PER_KERNEL(kernel);

#endif
