/* Which of the minima are wells that the rings should jump between. */
#ifndef RH_PIMD_SURVEY_WELL_LIST_H
#define RH_PIMD_SURVEY_WELL_LIST_H

#include "pimd/survey/minima.h"

/* For a survey that has its deepest well, with that well's widths. Adds the other wells, which keep pointing at the
 * minima's positions, and each coordinate's shifts. */
void rh_list_wells(rh_survey *survey, const rh_case *c, const rh_minima *minima);

#endif
