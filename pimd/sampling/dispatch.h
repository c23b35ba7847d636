/* Picks a build of the kernel and its estimators at run time. */
#ifndef RH_PIMD_SAMPLING_DISPATCH_H
#define RH_PIMD_SAMPLING_DISPATCH_H

#include "pimd/kernel/kernel.h"

typedef struct {
    const rh_kernel *kernel;
    const rh_estimator *const *estimators; /* it ends with NULL */
} rh_instruction_set;

/* NULL if this processor cannot run it. RH_KERNEL_AUTO gives the best that it can. */
const rh_instruction_set *rh_instruction_set_find(rh_kernel_choice choice);

#endif
