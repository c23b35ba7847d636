/* Descents of a terrain that keep to a sphere, a plane or a ridge. */
#ifndef RH_PIMD_SURVEY_RELAXATION_H
#define RH_PIMD_SURVEY_RELAXATION_H

#include "pimd/survey/terrain.h"

typedef enum {
    RH_ANYWHERE,
    RH_ON_SPHERE, /* round the well */
    RH_ON_PLANE,  /* at right angles to the axis */
    RH_ON_RIDGE   /* where the height is greatest along the axis. Its lowest point is a saddle */
} rh_keeping;

typedef struct {
    rh_keeping keeping;
    const double *axis; /* of length 1 */
    double reach;       /* the sphere's radius, or how far along the axis the ridge may be */
    double low_enough;  /* a height that ends the descent */
} rh_constraint;

/* Heights that differ by less than this count as equal. */
double rh_height_tolerance(double height);

/* Moves the spot to the nearest place that the constraint allows. False if there is none, which leaves it unusable. */
bool rh_constrain(rh_terrain *t, rh_spot *spot, const rh_constraint *constraint);

/* From such a place. True if it ends where nothing pulls it further. */
bool rh_relax(rh_terrain *t, rh_spot *spot, const rh_constraint *constraint);

#endif
