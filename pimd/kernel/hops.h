/* The J step: hops between levels, at fixed beads. */
#ifndef RH_PIMD_KERNEL_HOPS_H
#define RH_PIMD_KERNEL_HOPS_H

#include "pimd/kernel/random.h"

/* Brings w->rates and w->total_rate up to date. They are in units of eta. */
void find_rates(workspace *w) PER_KERNEL(find_rates);
/* Half a step, for a uniform `draw`; any further draws are for `use`. False if the hops do not come to an end. */
bool hop(workspace *w, vec draw, random_purpose use) PER_KERNEL(hop);

#endif
