/* A cheap way down to some well, for whoever needs only its rough place. */
#ifndef RH_PIMD_REDUCTION_DESCENT_H
#define RH_PIMD_REDUCTION_DESCENT_H

#include "pimd/reduction/mean_surface.h"

/* In [-1, 1), and the same in every run. */
double rh_scatter(size_t trial, size_t coordinate);

/* The point, in the scratch, with the surface's state chosen there. Gives up if it finds no point with an energy. */
double *rh_descend_to_well(rh_effort *effort, rh_mean_surface *surface);

#endif
