/* Which windings have weight. Where angles are geared to each other, a ring may wind round several at once far more
 * easily than round any one, so no row of single turns would take it there. */
#ifndef RH_PIMD_SURVEY_WINDINGS_H
#define RH_PIMD_SURVEY_WINDINGS_H

#include "pimd/survey/landscape.h"
#include "pimd/survey/surface.h"

/* m P^2 / 2 beta: a ring that winds once round a coordinate of period P has exp(-that) of the weight at most. */
double rh_winding_action(const rh_case *c, size_t coordinate);
/* Whether that is enough to count. */
bool rh_may_wind(const rh_case *c, size_t coordinate);

/* Fills in survey->windings, for a survey that has its wells. With `single_turns_only` it does not search, and leaves
 * the actions infinite. False if memory runs out. */
bool rh_find_windings(rh_survey *survey, rh_surfaces *surfaces, bool single_turns_only);

#endif
