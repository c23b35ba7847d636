/* A short survey for many levels that feel nothing but fields. The full one would diagonalise V some thousand times for
 * each level; but here each diabatic surface is a round harmonic well, whose floor follows from one gradient. The
 * couplings between levels must be constant, or they could make wells of their own. */
#ifndef RH_PIMD_SURVEY_LEVEL_WELLS_H
#define RH_PIMD_SURVEY_LEVEL_WELLS_H

#include "common/base/status.h"
#include "common/case/case.h"
#include "pimd/survey/landscape.h"

/* A level of a system of fields alone, as if it were coupled to no other: V = energy + slopes . z. With z^2 / 2 added,
 * it has its floor at z = -slopes. */
typedef struct {
    double energy, floor;
    double *slopes;
} rh_lone_level;

/* One for each level, in `pool`. NULL if memory runs out. */
rh_lone_level *rh_find_lone_levels(const rh_case *c, rh_pool *pool);

/* Whether the full survey would take more than about a second. */
bool rh_survey_is_dear(const rh_case *c);

/* For a case in which V is linear in each coordinate z but for z^2 / 2, and all masses are alike. Free the survey in
 * every case. */
rh_status rh_survey_levels(rh_survey *survey, const rh_case *c, rh_error *error);

#endif
