/* Climbs out of the wells along the axes. They see the walls, and whether the potential confines at all. Each of these
 * gives RH_BAD_INPUT if it does not, or is not finite where the density lies. */
#ifndef RH_PIMD_SURVEY_CLIMBS_H
#define RH_PIMD_SURVEY_CLIMBS_H

#include "pimd/survey/surveyor.h"

/* Starts the extents, for a survey whose only well is the deepest. */
rh_status rh_measure_deepest_well(rh_surveyor *s, rh_error *error);

/* For the other wells, once they are listed and measured. */
rh_status rh_adopt_wells(rh_surveyor *s, rh_error *error);

/* For those of release 0.1, which get their shapes and free energies from the climbs. */
rh_status rh_measure_along_axes(rh_surveyor *s, rh_error *error);

#endif
