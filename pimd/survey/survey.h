/* The survey: finds the wells, measures them, climbs out of each along the axes, and probes the couplings round them.
 * It depends on the case and the rules alone, and not on the seed. A checkpoint does not hold it, so a run that goes on
 * from one needs the survey that it was started with. */
#ifndef RH_PIMD_SURVEY_SURVEY_H
#define RH_PIMD_SURVEY_SURVEY_H

#include "pimd/interface/settings.h"
#include "pimd/survey/landscape.h"

/* RH_BAD_INPUT for a potential that does not confine and has no well that is hard to leave, or that is not finite where
 * the density lies. Free the survey in every case. */
rh_status rh_survey_make(rh_survey *survey, const rh_case *c, rh_rules rules, rh_error *error);
/* Takes a zeroed survey too. */
void rh_survey_free(rh_survey *survey);

#endif
