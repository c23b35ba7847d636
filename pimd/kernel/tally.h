/* Adds a sample to each replica's sums. Their number is fixed, so memory does not grow with the run. */
#ifndef RH_PIMD_KERNEL_TALLY_H
#define RH_PIMD_KERNEL_TALLY_H

#include "pimd/kernel/workspace.h"

/* False if an estimate is not finite. */
bool tally_sample(workspace *w) PER_KERNEL(tally_sample);

#endif
