/* Places where V is not finite: walls, which do no harm, and ends and poles, which do. */
#ifndef RH_REFERENCE_SURVEY_SINGULAR_H
#define RH_REFERENCE_SURVEY_SINGULAR_H

#include "reference/survey/wells.h"

/* Whether V goes to infinity, however slowly, on the way from `point` to `outside` on the axis, where it is not finite.
 */
bool rh_ref_rises_to_wall(const rh_ref_problem *problem, const double *point, size_t axis, double outside);

/* These give RH_BAD_INPUT, and name the element and the place. The survey must have a well. */

/* If the lowest well lies against a place where V stops being finite, or has no bottom. */
rh_status rh_ref_check_lowest_well(const rh_ref_problem *problem, const rh_ref_survey *survey, rh_error *error);
/* If it lies at a pole of any strength. A weak one may be solved, so this is for explaining a failure. */
rh_status rh_ref_check_for_pole(const rh_ref_problem *problem, const rh_ref_survey *survey, rh_error *error);

#endif
