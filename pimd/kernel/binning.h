/* The beads' histogram along a coordinate or an observable, on each level. */
#ifndef RH_PIMD_KERNEL_BINNING_H
#define RH_PIMD_KERNEL_BINNING_H

#include "pimd/kernel/workspace.h"

/* Adds one view's part of a sample, from w->density. It overwrites w->link_value. */
void tally_histogram(const workspace *w, size_t view) PER_KERNEL(tally_histogram);

#endif
