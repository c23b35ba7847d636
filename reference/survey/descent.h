/* Walks downhill on the lowest surface, without gradients and knowing nothing of its length scale. */
#ifndef RH_REFERENCE_SURVEY_DESCENT_H
#define RH_REFERENCE_SURVEY_DESCENT_H

#include "reference/problem/problem.h"

typedef struct {
    const rh_ref_problem *problem;
    double kT;
    double evaluations_left; /* counted down here; the caller decides when to stop */
} rh_ref_landscape;

/* In bohr. Nothing is looked for beyond this. */
#define RH_REF_FARTHEST 1e12

/* The lowest surface, but infinite where V is not finite, outside a box and too far away. */
double rh_ref_height(rh_ref_landscape *landscape, const double *point);
/* The same, `offset` away along one axis from `point`, which has RH_REF_AXES numbers. */
double rh_ref_height_beside(rh_ref_landscape *landscape, const double *point, size_t axis, double offset);

typedef struct {
    double point[RH_REF_AXES], energy;
    double step[RH_REF_AXES]; /* the next to try along each axis */
} rh_ref_walker;

enum { RH_REF_HOLD_NONE = RH_REF_AXES };

/* Moves the walker, whose energy must be set, to a minimum, with the axis `held` fixed. False if the surface was still
 * falling steeply at the end, as in a pit with no bottom. */
bool rh_ref_descend(rh_ref_landscape *landscape, rh_ref_walker *walker, size_t held);

#endif
