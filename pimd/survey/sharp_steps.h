/* Steps in the potential that are smooth on paper, but so sharp that rings pass them without feeling their force. */
#ifndef RH_PIMD_SURVEY_SHARP_STEPS_H
#define RH_PIMD_SURVEY_SHARP_STEPS_H

#include "pimd/survey/landscape.h"
#include "pimd/survey/surface.h"

/* Looks along the wells' normal modes. `point` and `gradient` are room for one each. */
bool rh_has_sharp_step(const rh_survey *survey, rh_surfaces *surfaces, double *point, double *gradient);

#endif
