/* Surveys the potential, and tries the methods that suit the problem until one reaches the goal. */
#ifndef RH_REFERENCE_CONVERGENCE_CHOICE_H
#define RH_REFERENCE_CONVERGENCE_CHOICE_H

#include "reference/convergence/refined.h"

/* The attempt needs no survey. If no method reaches the goal, the outcome is that of the one which came nearest. */
rh_ref_method rh_ref_converge;

#endif
