/* The distances between minima along each axis. Independent torsions or double wells make more wells than any list can
 * hold, and shifts of one coordinate by these distances reach them all. */
#ifndef RH_PIMD_SURVEY_SHIFTS_H
#define RH_PIMD_SURVEY_SHIFTS_H

#include "pimd/survey/landscape.h"

/* From the survey's deepest well to a minimum at `position`. */
void rh_note_shifts(rh_survey *survey, const rh_case *c, const double *position);

/* With few starts, all may have ended on one side of a coordinate. This lends it a neighbour's shifts. */
void rh_borrow_shifts(rh_survey *survey, size_t dimension);

#endif
