/* The part of the survey that looks at scattered points round the wells: the couplings, and whether V is smooth. */
#ifndef RH_PIMD_PLAN_PROBES_H
#define RH_PIMD_PLAN_PROBES_H

#include "pimd/plan/surface.h"
#include "pimd/plan/survey.h"

/* A random point within so many thermal widths of `origin`. */
void rh_survey_displace(const rh_survey *survey, rh_surfaces *s, const double *origin, double widths, double *point);

/* For a survey that has its wells and extents. `point` is room for one. */
void rh_survey_probe(rh_survey *survey, rh_surfaces *s, double *point);

#endif
