/* A narrow spike in V can fall between the points of one grid after another, and then they all agree. This looks for
 * one blindly, which is all that can be done for a V without formulas; narrow.h is for those with. */
#ifndef RH_REFERENCE_TAILS_SPIKES_H
#define RH_REFERENCE_TAILS_SPIKES_H

#include "reference/tails/occupancy.h"

/* The weight that features of the lowest surface between the points could move, from samples of it there. */
double rh_ref_measure_spikes(const rh_ref_problem *problem, const rh_ref_grid *grid, const rh_ref_occupancy *occupancy);

/* In [0, 1). Successive numbers give fractions that spread evenly, by steps of the golden ratio. */
double rh_ref_golden_fraction(size_t number);

#endif
