/* The survey of free atoms. It starts from their minimum and takes a few points along each normal mode, since each
 * point may be a run of an outside code. */
#ifndef RH_PIMD_MOLECULE_BODY_SURVEY_H
#define RH_PIMD_MOLECULE_BODY_SURVEY_H

#include "pimd/molecule/body.h"
#include "pimd/survey/landscape.h"

/* `c` is in the body's coordinates, and `original` in the atoms' own. RH_BAD_INPUT if nothing holds the atoms together.
 * Free the survey in every case. */
rh_status rh_survey_body(rh_survey *survey, const rh_case *c, const rh_case *original, const rh_body *body,
                         rh_error *error);

#endif
