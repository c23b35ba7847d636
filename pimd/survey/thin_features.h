/* Barriers and dips so thin that a run's beads may never land on them. A true path cannot step over one, and so gains
 * an action of about beta times its area times the density there. */
#ifndef RH_PIMD_SURVEY_THIN_FEATURES_H
#define RH_PIMD_SURVEY_THIN_FEATURES_H

#include "pimd/survey/landscape.h"

/* Fills in survey->thin from the formulas, along lines through the wells. Says whether they can hold such features at
 * all, which a polynomial cannot. False if memory runs out. */
bool rh_find_thin_features(rh_survey *survey, const rh_case *c, bool *can_be_sharp);

#endif
