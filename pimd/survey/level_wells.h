/* A short survey for many levels that feel nothing but fields. The full one would diagonalise V some thousand times for
 * each level; but here each diabatic surface is a round harmonic well, whose floor follows from one gradient. Wells
 * that only the couplings between levels make are not listed. */
#ifndef RH_PIMD_SURVEY_LEVEL_WELLS_H
#define RH_PIMD_SURVEY_LEVEL_WELLS_H

#include "common/base/status.h"
#include "common/case/case.h"
#include "pimd/survey/landscape.h"

/* Whether the full survey would take more than about a second. */
bool rh_survey_is_dear(const rh_case *c);

/* For a case in which V is linear in each coordinate z but for z^2 / 2, and all masses are alike. RH_BAD_INPUT if V is
 * not finite. Free the survey in every case. */
rh_status rh_survey_levels(rh_survey *survey, const rh_case *c, rh_error *error);

#endif
