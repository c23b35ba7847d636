/* What the user is told of a potential that has no lower bound. */
#ifndef RH_PIMD_SURVEY_WAY_OUT_H
#define RH_PIMD_SURVEY_WAY_OUT_H

#include "pimd/survey/landscape.h"

/* RH_BAD_INPUT, with the direction and the barrier, if rings would climb or tunnel out. */
rh_status rh_require_closed_well(const rh_case *c, const rh_way_out *way_out, rh_error *error);

/* Says nothing if the survey has found no way out. */
void rh_warn_of_way_out(const rh_context *context, const rh_case *c, const rh_way_out *way_out);

#endif
