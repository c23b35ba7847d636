/* The list of wells as release 0.1 made it, which its checkpoints need. It can drop a high, soft well that has weight.
 */
#ifndef RH_PIMD_SURVEY_WELLS_BY_ENERGY_H
#define RH_PIMD_SURVEY_WELLS_BY_ENERGY_H

#include "pimd/survey/minima.h"

/* For a survey that has its deepest well, with that well's widths. Adds the other wells, which keep pointing at the
 * minima's positions and are yet to be measured, and each coordinate's shifts. */
void rh_list_wells_by_energy(rh_survey *survey, const rh_case *c, const rh_minima *minima);

#endif
