/* Whether the potential holds the density in. `ground` is the energy of the lowest state, as far as it is known. */
#ifndef RH_REFERENCE_SURVEY_CONFINEMENT_H
#define RH_REFERENCE_SURVEY_CONFINEMENT_H

#include "reference/survey/wells.h"

/* The least energy that takes the system from its lowest state to infinity. May be infinite. */
double rh_ref_binding_energy(const rh_ref_problem *problem, const rh_ref_survey *survey, double ground);

/* RH_BAD_INPUT if heat alone would take too much of the density away. */
rh_status rh_ref_check_confinement(const rh_ref_problem *problem, const rh_ref_survey *survey, double ground,
                                   rh_error *error);

#endif
