/* Writes sums of terms c x_i x_j and b x_i as sum_i x_i (b + sum_j c x_j). That halves the operations of a vibronic
 * model, and most of them are then runs of multiples, which a tape sums in registers. */
#ifndef RH_PIMD_LINKS_NESTING_H
#define RH_PIMD_LINKS_NESTING_H

#include "pimd/links/symbolic.h"

/* In place, unless the matrix would take more operations that way. */
void rh_nest_quadratics(rh_symbolic *algebra, rh_complex_node *matrix, size_t inputs);

#endif
