/* The wells as a user would check them: by position, energy, level and frequencies. */
#ifndef RH_REFERENCE_SURVEY_NORMAL_MODES_H
#define RH_REFERENCE_SURVEY_NORMAL_MODES_H

#include "reference/problem/result.h"
#include "reference/survey/wells.h"

/* Sets the result's wells, in its pool. They are those of the lowest adiabatic surface. False if memory runs out. */
bool rh_ref_describe_wells(const rh_ref_problem *problem, const rh_ref_survey *survey, rh_reference_result *result);

#endif
