/* Where the density can lie, found before there is any grid. */
#ifndef RH_REFERENCE_SURVEY_H
#define RH_REFERENCE_SURVEY_H

#include "reference/problem.h"

/* A minimum of the lowest surface. Sides are numbered 0 for downwards and 1 for upwards. */
typedef struct {
    double point[RH_AXES], energy;
    double width[RH_AXES][2]; /* about one standard deviation of the density, along each axis */
} rh_ref_well;

typedef struct {
    rh_ref_well *wells; /* the lowest first */
    size_t count;
    double escape[RH_AXES][2]; /* the least energy far out in each direction */
} rh_ref_survey;

/* Fails if the potential does not confine. */
rh_status rh_ref_survey_make(const rh_ref_problem *problem, rh_ref_survey *survey, rh_pool *pool, rh_error *error);

/* The easiest way out for a system whose lowest state has the energy `ground`. Its energy may be infinite. */
typedef struct {
    size_t axis, side;
    double energy;
} rh_ref_exit;
rh_ref_exit rh_ref_survey_binding(const rh_ref_problem *problem, const rh_ref_survey *survey, double ground);
/* Fails if heat alone would take too much of the density that way. */
rh_status rh_ref_survey_check(const rh_ref_problem *problem, const rh_ref_survey *survey, double ground,
                              rh_error *error);

/* The zero-point energy of a well of that width along the axis, as far as the ring has beads to feel it. */
double rh_ref_zero_point(const rh_ref_problem *problem, size_t axis, double width);

#endif
