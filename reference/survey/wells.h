/* The minima of the lowest surface, and the ways out to infinity. Sides are 0 for downwards and 1 for upwards. */
#ifndef RH_REFERENCE_SURVEY_WELLS_H
#define RH_REFERENCE_SURVEY_WELLS_H

#include "reference/survey/descent.h"

typedef struct {
    double point[RH_REF_AXES], energy;
    double width[RH_REF_AXES][2]; /* about one standard deviation of the density, along each axis and to each side */
} rh_ref_well;

typedef struct {
    rh_ref_well *wells; /* the lowest first */
    size_t count;
    double escape[RH_REF_AXES][2]; /* the least energy far out in each direction */
    rh_ref_well pit;               /* the lowest point at which the surface was still falling steeply */
} rh_ref_survey;

/* With no wells, no way out and no pit. Its list lives in `pool`. False if memory runs out. */
bool rh_ref_survey_init(rh_ref_survey *survey, rh_pool *pool);

/* Descends from the walker, and records what it reaches: a new well, a better bottom of a known one, or a way out.
 * That may reorder the wells. Does nothing once the evaluations are used up, or a stop is asked for. */
void rh_ref_survey_descend(rh_ref_survey *survey, rh_ref_landscape *landscape, rh_ref_walker walker);
void rh_ref_survey_note_escape(rh_ref_survey *survey, size_t axis, size_t side, double energy);

static inline double rh_ref_well_span(const rh_ref_well *well, size_t axis)
{
    return well->width[axis][0] + well->width[axis][1];
}

/* The zero-point energy of a well of that width along the axis, as far as the ring has beads to feel it. */
double rh_ref_zero_point(const rh_ref_problem *problem, size_t axis, double width);

#endif
