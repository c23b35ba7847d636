/* The lowest pass between two places of a terrain. */
#ifndef RH_PIMD_SURVEY_PASSES_H
#define RH_PIMD_SURVEY_PASSES_H

#include "pimd/survey/terrain.h"

/* Sets `top` to the highest spot of the lowest path that it finds. That path exists, so the true pass is no higher.
 * All ground below the height `outside` counts as one place. */
void rh_find_pass(rh_terrain *t, const rh_spot *from, const rh_spot *to, double outside, rh_spot *top);

#endif
