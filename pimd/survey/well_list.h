/* Which of the minima are wells that the rings should jump between. They are ranked by free energy: a high well that is
 * soft in many directions can hold most of the weight. */
#ifndef RH_PIMD_SURVEY_WELL_LIST_H
#define RH_PIMD_SURVEY_WELL_LIST_H

#include "pimd/survey/minima.h"

/* For a survey whose only well is the deepest, with that well's widths. Measures it and adds the others, which keep
 * pointing at the minima's positions. Also gives each coordinate its shifts and its hull, and says whether wells are
 * left out. False if memory runs out. */
bool rh_list_wells(rh_survey *survey, rh_surfaces *surfaces, const rh_minima *minima);

#endif
