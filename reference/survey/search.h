/* Finds where the density can lie, before there is any grid. */
#ifndef RH_REFERENCE_SURVEY_SEARCH_H
#define RH_REFERENCE_SURVEY_SEARCH_H

#include "reference/survey/wells.h"

/* On success the survey has at least one well, and lives in `pool`. RH_BAD_INPUT if the potential does not confine, has
 * no bottom, or is not finite where most of the density lies. */
rh_status rh_ref_search_wells(const rh_ref_problem *problem, rh_ref_survey *survey, rh_pool *pool, rh_error *error);

#endif
