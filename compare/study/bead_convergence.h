/* How the exact values of a study's rings approach the quantum average. `quantity` is a place in study->quantities.
 * No call fails. */
#ifndef RH_COMPARE_STUDY_BEAD_CONVERGENCE_H
#define RH_COMPARE_STUDY_BEAD_CONVERGENCE_H

#include "compare/study/study.h"
#include "compare/verdict/power_law.h"

/* For ring number `ring`. NAN where it is not known, or is lost in the exact solver's error. */
double rh_study_bead_bias(const rh_study *study, size_t ring, size_t quantity);
/* Of those biases against N. */
rh_power_fit rh_study_bead_fit(const rh_study *study, size_t quantity);
/* Its order in 1 / N, or NAN with too few rings. */
double rh_study_bead_order(const rh_study *study, size_t quantity);

#endif
