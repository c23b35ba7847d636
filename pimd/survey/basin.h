/* A potential with no lower bound has no thermal average. But a well that takes long enough to leave has its own, and
 * that is what the author of a fitted model means. */
#ifndef RH_PIMD_SURVEY_BASIN_H
#define RH_PIMD_SURVEY_BASIN_H

#include "pimd/survey/minima.h"

/* For minima whose search saw descents run away. Finds the lowest way out, and drops the minima that lie beyond it or
 * too near it; the deepest one inside stays. The direction lives in `pool`. False if memory runs out. */
bool rh_keep_to_basin(rh_surfaces *surfaces, rh_minima *minima, rh_pool *pool, rh_way_out *way_out);

#endif
