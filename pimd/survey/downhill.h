/* One descent of one surface. */
#ifndef RH_PIMD_SURVEY_DOWNHILL_H
#define RH_PIMD_SURVEY_DOWNHILL_H

#include "pimd/survey/surface.h"

/* The arrays have an item for each coordinate, and live in the pool that it was opened with. */
typedef struct {
    rh_surfaces *surfaces;
    double *gradient, *trial, *trial_gradient;
    bool respects_box;  /* at first it does */
    bool was_cut_short; /* the last descent was still falling when its steps ran out */
} rh_descender;

/* The pool fails if memory runs out. */
rh_descender rh_descender_open(rh_surfaces *surfaces, rh_pool *pool);

/* Whether descents stop at the sides of this coordinate's box. */
bool rh_is_walled(const rh_descender *s, size_t j);

/* Moves `point` to a minimum and returns its energy: NaN if it cannot start, -INFINITY if it runs away. */
double rh_descend(rh_descender *s, size_t surface, double *point);

#endif
