/* Solves a vibronic model of a few modes among their number states, which are some twenty times fewer than the points
 * of an even grid. */
#ifndef RH_REFERENCE_CONVERGENCE_QUANTA_METHOD_H
#define RH_REFERENCE_CONVERGENCE_QUANTA_METHOD_H

#include "reference/convergence/refined.h"

/* Whether the method can give all that is asked, and would be quicker than a grid. */
bool rh_ref_suits_quanta(const rh_ref_problem *problem);

/* It is only ever a trial: it reaches the goal within some seconds, or gives RH_BAD_INPUT. */
rh_ref_method rh_ref_refine_quanta;

#endif
