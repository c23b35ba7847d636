/* A tolerance is a fraction of a quantity's thermal spread. Where all but one state are nearly empty the spread
 * vanishes, and no sampler could meet a fraction of it. The spread then counts as a small part of what the quantity
 * could be. */
#ifndef RH_COMPARE_VERDICT_LEAST_SPREAD_H
#define RH_COMPARE_VERDICT_LEAST_SPREAD_H

#include "common/case/quantity.h"

/* `lower` and `upper` bound the region that holds the density, one for each coordinate. With `lower` NULL it is not
 * known, and only an observable that is the same everywhere has a range. 0 where there is no such least spread, and if
 * memory runs out. */
double rh_least_spread(const rh_case *c, rh_quantity quantity, const double *lower, const double *upper);

/* The exact solver's `spread`, unless the quantity is a logarithm. The size of ln Z depends on the zero of energy, and
 * says nothing of how well it must be known: its spread is 1, and that of a free energy k_B T. */
double rh_spread_for_verdict(const rh_case *c, rh_quantity quantity, double spread);

#endif
