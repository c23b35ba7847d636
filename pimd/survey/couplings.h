/* The part of the survey that looks at scattered points round the wells: the couplings, and whether V is smooth. */
#ifndef RH_PIMD_SURVEY_COUPLINGS_H
#define RH_PIMD_SURVEY_COUPLINGS_H

#include "pimd/survey/landscape.h"
#include "pimd/survey/surface.h"

/* A random point within so many thermal widths of `origin`. */
void rh_survey_displace(const rh_survey *survey, rh_surfaces *surfaces, const double *origin, double widths,
                        double *point);

/* For a survey that has its wells and extents. `point` is room for one. */
void rh_survey_probe(rh_survey *survey, rh_surfaces *surfaces, double *point);

/* Whether a formula of the matrix has an operation that can make a jump or a flat part. True if memory runs out. */
bool rh_matrix_is_piecewise(const rh_case *c, const rh_matrix *matrix);
/* Whether it is one formula times the identity. */
bool rh_matrix_is_scalar(const rh_matrix *matrix, size_t levels);

#endif
