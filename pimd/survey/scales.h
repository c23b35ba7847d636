/* From the wells' climbs and shapes to the lengths and frequencies that set a run's scales. */
#ifndef RH_PIMD_SURVEY_SCALES_H
#define RH_PIMD_SURVEY_SCALES_H

#include "pimd/survey/surveyor.h"

/* Lets the axes just climbed, from `origin`, count towards the ranges and the frequencies. */
void rh_adopt_axes(rh_surveyor *s, const double *origin);

/* The same for a well's shape. Its density reaches further than climbs show if it lies across the axes. */
void rh_adopt_shape(rh_surveyor *s, const rh_well_shape *shape, bool is_climbed);

/* Once all the wells are adopted: the centroid's spread, the speedups, and the slowest and stiffest modes. */
void rh_settle_scales(rh_surveyor *s);

#endif
